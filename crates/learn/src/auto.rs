//! `--auto`: from a table and what the user set to plain settings. The library, the command, experiment files,
//! Python and R all choose here.

use hoppe_model::{FlexibleModel, Random};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::keys::Section;
use crate::likelihoods::{AdaptiveBdeu, Flexible, LikelihoodSettings};
use crate::priors::{LearnedRates, PriorSettings};
use crate::samplers::Bagged;
use crate::{
    Choices, Coding, Frame, Kind, Knowledge, Modelled, Note, Preparation, Prepared, Settings,
    likelihoods, priors, samplers,
};

/// With missing values, `adaptive-bdeu` makes a tenth fewer errors than `bdeu`, in twice the time. Up to this
/// share of them, a table takes about as long as a complete one, and so keeps the model that it would have then.
const FEW_MISSING: f64 = 0.02;
/// As many as `flexible` itself looks at.
const ROWS_TO_JUDGE_AN_ORDER: usize = 20_000;
/// More could hardly be named or read.
const MOST_FACTORS: usize = 8;
/// With more continuous variables, a minute allows only a few members. So many are then kept.
const MOST_VARIABLES: usize = 5000;
const KEPT_VARIABLES: usize = 2000;

impl Settings {
    /// Those of `hoppe learn --auto`: the likelihood and the prior that we know to give the fewest errors,
    /// bagged chains, any hidden factors, and a treatment of gaps that suits the table. A later release may
    /// choose better ones.
    pub fn auto() -> Self {
        let model = Self::default()
            .with_likelihood(AdaptiveBdeu::default())
            .with_prior(LearnedRates { learn_density: true, ..LearnedRates::default() })
            .with_sampler(Bagged::default());
        let knowledge = Knowledge { most_factors: Some(MOST_FACTORS), ..Knowledge::default() };
        Self { chooses_preparation: true, chooses_likelihood: true, knowledge, ..model }
    }

    /// With the choices made for a table, and a note on each.
    pub(crate) fn chosen_for(&self, frame: &Frame) -> (Self, Vec<Note>) {
        if !self.chooses_preparation {
            return (self.clone(), Vec::new());
        }
        let is_open = self.chooses_likelihood && self.likelihood == Self::auto().likelihood;
        let mut chooser = Chooser::new(
            Auto::default(),
            Vec::from_iter((!is_open).then(|| self.likelihood.clone())),
        );
        chooser.factors(self.knowledge.factors);
        let Choices { preparation, notes, .. } = chooser.table(frame, &self.preparation, false);
        (Self { preparation, likelihood: chooser.likelihoods().remove(0), ..self.clone() }, notes)
    }
}

/// Chooses how each of an experiment's tables is prepared, and then one likelihood that suits them all.
#[derive(Debug)]
pub struct Chooser {
    /// The user's likelihoods. With none, the choice is open.
    fixed: Vec<LikelihoodSettings>,
    auto: Auto,
    needs: Modelled,
    /// The largest in any of the tables.
    missing_share: f64,
    most_variables: usize,
    /// Whether any table has a variable with three or more states in an order that matters.
    pub has_ordinal_variables: bool,
}

impl Chooser {
    /// With the likelihoods that the user has `fixed`, if any.
    pub fn new(auto: Auto, fixed: Vec<LikelihoodSettings>) -> Self {
        Self {
            fixed,
            auto,
            needs: Modelled::default(),
            missing_share: 0.0,
            most_variables: 0,
            has_ordinal_variables: false,
        }
    }

    /// Completes what is `given` for one table. A user who `names_bins` wants them used, even the usual number.
    pub fn table(&mut self, frame: &Frame, given: &Preparation, names_bins: bool) -> Choices {
        let mut can =
            self.fixed.iter().fold(Modelled::ALL, |can, likelihood| can.and(likelihood.models()));
        can.measurements &= !names_bins;
        // Named by the user, it imputes only on request, since folders of earlier releases rest on another choice.
        can.gaps &= !self.fixed.contains(&AdaptiveBdeu::default().into());
        let mut choices = Choices::with(frame, given, can, self.auto >= Auto::Screened);
        if self.auto >= Auto::Factors
            && choices.needs.measurements
            && choices.variables > MOST_VARIABLES
        {
            choices.preparation.most_variables.get_or_insert(KEPT_VARIABLES);
        }
        self.needs = self.needs.or(choices.needs);
        self.missing_share = self.missing_share.max(choices.missing_share);
        self.most_variables = self.most_variables.max(choices.variables);
        let is_in_question = self.auto >= Auto::Flexible
            && self.fixed.is_empty()
            && !self.needs.measurements
            && self.most_variables <= FlexibleModel::MOST_SCREENED;
        self.has_ordinal_variables |= is_in_question
            && choices.has_ordinal_variables
            && (!given.ordinal.is_empty() || uses_an_order(frame, &choices.preparation));
        choices
    }

    /// Takes in the number of hidden factors that the user asks for. They are continuous variables.
    pub fn factors(&mut self, count: Option<usize>) {
        if count.is_some_and(|count| count > 0) {
            self.needs.measurements = true;
        }
    }

    /// Takes in data that are yet to be drawn, with these shares of continuous variables and of missing values.
    pub fn simulation(&mut self, continuous: f64, missing: f64) {
        let needs = Modelled {
            categories: continuous < 1.0,
            measurements: continuous > 0.0,
            gaps: missing > 0.0,
        };
        self.needs = self.needs.or(needs);
        self.missing_share = self.missing_share.max(missing);
    }

    /// The user's, or else the one that is chosen.
    pub fn likelihoods(mut self) -> Vec<LikelihoodSettings> {
        self.needs.gaps &= self.auto == Auto::Posterior || self.missing_share > FEW_MISSING;
        let is_flexible = self.auto >= Auto::Flexible
            && (self.needs.measurements || self.has_ordinal_variables)
            && self.most_variables <= FlexibleModel::MOST_SCREENED;
        match (self.fixed.is_empty(), is_flexible) {
            (true, true) => vec![Flexible::default().into()],
            (true, false) => vec![LikelihoodSettings::linear_for(self.needs)],
            (false, _) => self.fixed,
        }
    }
}

/// Whether `flexible` would gain by the order of some variable. Full tables are exact and quicker, and lose little
/// where a few variables have three levels, or where numbers are only codes.
fn uses_an_order(frame: &Frame, preparation: &Preparation) -> bool {
    let (mut sample, mut random) = (frame.clone(), Random::new(0));
    if frame.rows() > ROWS_TO_JUDGE_AN_ORDER {
        let keep = Vec::from_iter(
            (0..frame.rows()).map(|_| random.below(frame.rows()) < ROWS_TO_JUDGE_AN_ORDER),
        );
        sample.columns.iter_mut().for_each(|column| column.keep_rows(&keep));
    }
    // Any error is reported when the whole table is prepared.
    let Ok(table) = Prepared::new(sample, preparation) else { return false };
    let is_used = FlexibleModel::orders_used(table.data()).unwrap_or_default();
    let used = Vec::from_iter((0..is_used.len()).filter(|&node| is_used[node]));
    let is_plainly_a_scale = |&node: &usize| match &table.codings()[node] {
        _ if table.data().variables()[node].states.len() > 3 => true,
        Coding::Numbers(levels) => levels.windows(2).any(|pair| pair[1] - pair[0] != 1.0),
        coding => *coding == Coding::OrderedLabels,
    };
    used.iter().any(is_plainly_a_scale) || used.len() >= 3 && 2 * used.len() >= is_used.len()
}

/// The choices of one release. A results folder keeps those that it began with.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Auto {
    /// The exact posterior, with a fixed density for graphs without layers.
    Posterior,
    /// Bagged chains, with a learned one.
    Bagged,
    /// The same, after a look at each column for codes, slips, limits of detection and units.
    Screened,
    /// The same, with the `flexible` likelihood for continuous and ordinal variables.
    Flexible,
    /// The same, with as many hidden factors as the data ask for, and only the most linked of very many variables.
    #[default]
    Factors,
}

impl Auto {
    /// Whether `--auto` chooses this model for some table, or once did, however the user came by it.
    pub fn could_choose(
        likelihood: &LikelihoodSettings,
        prior: &PriorSettings,
        imputes: bool,
    ) -> bool {
        let mut needs = likelihood.models();
        needs.gaps &= imputes;
        let usual = LearnedRates::default().unlayered;
        matches!(prior, PriorSettings::LearnedRates(prior) if prior.unlayered == usual)
            && [
                LikelihoodSettings::linear_for(needs),
                Flexible::default().into(),
                Settings::auto().likelihood,
            ]
            .contains(likelihood)
    }

    /// The values that are chosen for a section in which the user names no kind, and sets `keys`. What the user
    /// sets wins, so the kind is the first that has all those keys: our choice, the usual default, or any other.
    pub fn choices(self, section: &Section, keys: &[&str]) -> Vec<(&'static str, Value)> {
        let auto = Settings::auto();
        let (choice, others) = match section.name {
            name if name == likelihoods::SECTION.name => {
                (auto.likelihood.name(), likelihoods::LikelihoodSettings::NAMES)
            }
            name if name == priors::SECTION.name => {
                (auto.prior.name(), priors::PriorSettings::NAMES)
            }
            name if name == samplers::SECTION.name && self >= Self::Bagged => {
                (auto.sampling.sampler.name(), samplers::SamplerSettings::NAMES)
            }
            name if name == Knowledge::SECTION.name && self >= Self::Factors => {
                let is_open = !keys.contains(&"factors") && !keys.contains(&"most_factors");
                return Vec::from_iter(is_open.then(|| ("most_factors", MOST_FACTORS.into())));
            }
            _ => return Vec::new(),
        };
        let has_all = |kind: &&str| {
            keys.iter().filter_map(|name| section.key(name)).all(|key| key.goes_with(kind))
        };
        // `mixed` and `flexible` have the keys of `bge`, and take any table.
        let is_surpassed = |kind: &str| {
            kind == likelihoods::Bge::NAME
                || kind == likelihoods::Mixed::NAME && self >= Self::Flexible
        };
        let others = others.iter().copied().filter(|kind| !is_surpassed(kind));
        let kind = [choice].into_iter().chain(others).find(has_all);
        let learns_density = self >= Self::Bagged
            && kind == Some(priors::LearnedRates::NAME)
            && !keys.contains(&"learn_density");
        let density = learns_density.then(|| ("learn_density", true.into()));
        kind.map(|kind| ("kind", kind.into())).into_iter().chain(density).collect()
    }
}
