//! Several models, cross-validated on the same rows.

use hoppe_learn::keys::Section;
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::priors::PriorSettings;
use hoppe_learn::words::{counted, listed, nearest};
use hoppe_learn::{Basis, Budget, Control, Folds, Loss, Model, Score, Validation, validate_model};
use hoppe_report::summary::{Block, Text};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::experiment::sections::{LIKELIHOOD, PRIOR};
use crate::experiment::{Inputs, Origin, Request};
use crate::store::{Column, Rows, row};

/// What is predicted: the place of its losses, and its name in JSON.
const SUBJECTS: [(usize, &str); 2] = [(0, "row"), (1, "target")];

/// One request for each of `words`, such as `bdeu+sparse`, and for each of a list of priors or likelihoods.
pub fn models(request: &Request, words: &[String]) -> Result<Vec<Request>> {
    let mut all: Vec<_> = words.iter().map(|word| named(request, word)).collect::<Result<_>>()?;
    all.extend(words.is_empty().then(|| request.clone()));
    for section in [&LIKELIHOOD, &PRIOR] {
        let expand = |request: &Request| {
            let Some(Value::Array(kinds)) = request.typed.get(section.name) else {
                return vec![request.clone()];
            };
            let with = |kind: &Value| {
                let mut model = request.clone();
                model.typed.insert(section.name, kind.clone());
                model
            };
            kinds.iter().map(with).collect()
        };
        all = all.iter().flat_map(expand).collect();
        share_out(&mut all, section);
    }
    Ok(all)
}

fn named(request: &Request, word: &str) -> Result<Request> {
    let mut model = request.clone();
    for part in word.split('+') {
        match part {
            "auto" | "default" => model.typed.insert("auto", (part == "auto").into()),
            _ if LikelihoodSettings::NAMES.contains(&part) => {
                model.typed.insert(LIKELIHOOD.name, part.into())
            }
            _ if PriorSettings::NAMES.contains(&part) => {
                model.typed.insert(PRIOR.name, part.into())
            }
            _ => {
                let known = [&["auto", "default"], LikelihoodSettings::NAMES, PriorSettings::NAMES]
                    .concat();
                return Err(Error::input(format!("{} is no model", listed([part]))).help(format!(
                    "the nearest is {}; join any of {} with +",
                    listed(nearest(part, known.iter().copied())),
                    listed(known.clone())
                )));
            }
        };
    }
    Ok(model)
}

/// A setting such as `ess` goes to the models that have it. If none has, it stays, and is refused.
fn share_out(all: &mut [Request], section: &Section) {
    for key in section.keys() {
        let has_it = |request: &Request| {
            let kind = request.typed.get(section.name).and_then(Value::as_str);
            let usual =
                section.key("kind").and_then(|key| key.default).filter(|_| !request.is_auto());
            kind.or(usual).is_none_or(|kind| key.goes_with(kind))
        };
        if all.iter().any(has_it) {
            all.iter_mut()
                .filter(|model| !has_it(model))
                .for_each(|model| drop(model.typed.remove(key.name)));
        }
    }
}

pub struct Comparison {
    folds: Folds,
    /// Each with its likelihood and its prior.
    models: Vec<([&'static str; 2], Validation)>,
}

impl Comparison {
    /// Every model is checked before the first is run.
    pub fn new(
        data: &Origin,
        requests: &[Request],
        folds: Folds,
        control: Control,
    ) -> Result<Self> {
        let (mut ready, mut told) = (Vec::new(), Default::default());
        for request in requests {
            let experiment = request.experiment(data, None)?;
            let (inputs, cell) =
                (Inputs::read_after(&experiment, &mut told)?, experiment.grid.cell(1));
            let table = cell.likelihood().table(&inputs.observe(&experiment, &cell)?.table)?;
            let mut sampling = experiment.sampling(&cell);
            // The folds then share a minute.
            sampling.budget.take_if(|budget| {
                matches!(budget, Budget::Stages(_)) && experiment.max_seconds.is_none()
            });
            let model = Model {
                likelihood: cell.likelihood().clone(),
                prior: inputs.prior(&cell).clone(),
                knowledge: inputs.knowledge(&cell).clone(),
                sampling,
                seed: experiment.seed,
                fingerprints: experiment.fingerprints(&cell),
            };
            ready.push(([cell.likelihood().name(), cell.prior().name()], table, model));
        }
        let (mut models, beat) = (Vec::new(), crate::heartbeat::of("fitting this model's folds"));
        let control =
            &mut control.with_progress(move |progress| beat.set((100.0 * progress.share) as u64));
        for (kinds, table, model) in ready {
            tracing::info!("fitting {} in {}", kinds.join("+"), counted(folds.count, "fold"));
            let found = validate_model(&table, model, &folds, control)?;
            if found.unconverged > 0 {
                tracing::warn!(
                    "for {}, the chains had not converged in {} of the folds; --max-seconds gives each longer",
                    kinds.join("+"),
                    found.unconverged
                );
            }
            found
                .warnings
                .iter()
                .for_each(|warning| tracing::warn!("for {}, {warning}", kinds.join("+")));
            models.push((kinds, found));
        }
        Ok(Self { folds, models })
    }

    fn scores(&self) -> impl Iterator<Item = (String, &Score)> {
        self.models
            .iter()
            .flat_map(|(kinds, found)| found.scores.iter().map(|score| (kinds.join("+"), score)))
    }

    /// Differences are from the first model's posterior.
    fn reference(&self) -> &Score {
        &self.models[0].1.scores[0]
    }

    pub fn as_json(&self) -> Value {
        let of_score = |score: &Score| {
            let (losses, differences) =
                ([score.row(), score.target()], score.beyond(self.reference()));
            let of = |(at, name): (usize, &str)| {
                let fields = losses[at].map(|loss| {
                    let (difference, error) = differences[at].map(|loss| (loss.mean, loss.error)).unzip();
                    json!({ "log_loss": loss.mean, "se": loss.error, "difference": difference, "difference_se": error })
                });
                (name.into(), fields.into())
            };
            Value::Object(SUBJECTS.into_iter().map(of).collect())
        };
        let of_model = |([likelihood, prior], found): &([&str; 2], Validation)| {
            let mut fields = json!({
                "likelihood": likelihood,
                "prior": prior,
                "rows": found.cases,
                "unconverged_folds": found.unconverged,
            });
            found
                .scores
                .iter()
                .for_each(|score| fields[basis(score).replace(' ', "_")] = of_score(score));
            fields
        };
        let models: Value = self.models.iter().map(of_model).collect();
        json!({ "folds": self.folds.count, "target": self.folds.target, "models": models })
    }

    /// A row for each model, basis and thing that is predicted.
    pub fn as_rows(&self) -> Rows {
        let names = ["model", "basis", "predicted"].map(|name| (name, Column::Text));
        let figures =
            ["log_loss", "se", "difference", "difference_se"].map(|name| (name, Column::Float));
        let mut rows = Rows::new(&[&names[..], &figures].concat());
        for (name, score) in self.scores() {
            let (losses, differences) =
                ([score.row(), score.target()], score.beyond(self.reference()));
            for (at, subject) in SUBJECTS {
                let Some(loss) = losses[at] else { continue };
                let (difference, error) =
                    differences[at].map(|loss| (loss.mean, loss.error)).unzip();
                rows.push(&row![
                    &*name,
                    basis(score),
                    subject,
                    loss.mean,
                    loss.error,
                    difference,
                    error
                ]);
            }
        }
        rows
    }

    pub fn in_words(&self) -> Text {
        let (mut text, rows) = (Text::default(), counted(self.models[0].1.cases, "row"));
        text.say(format!(
            "Log loss on {rows}, each held out once in {} folds, with standard errors. Lower is better. \
             `more` is the difference from the first line, row by row.",
            self.folds.count
        ));
        let shown = |loss: Option<Loss>, is_signed: bool| match loss {
            Some(Loss { mean, error, .. }) if is_signed => format!("{mean:+.3} ({error:.3})"),
            Some(Loss { mean, error, .. }) => format!("{mean:.3} ({error:.3})"),
            None => "-".into(),
        };
        let titles = ["whole row"].into_iter().chain(self.folds.target.as_deref());
        let header = ["model", "from"].into_iter().chain(titles.flat_map(|title| [title, "more"]));
        let mut rows = vec![Vec::from_iter(header.map(String::from))];
        let (width, mut is_mixed) = (rows[0].len(), false);
        for (name, score) in self.scores() {
            let (losses, differences) =
                ([score.row(), score.target()], score.beyond(self.reference()));
            is_mixed |= losses
                .iter()
                .zip(differences)
                .any(|(loss, difference)| loss.is_some() && difference.is_none());
            let difference = |at: usize| {
                if rows.len() == 1 { String::new() } else { shown(differences[at], true) }
            };
            let numbers =
                [0, 1].into_iter().flat_map(|at| [shown(losses[at], false), difference(at)]);
            rows.push([name, basis(score).into()].into_iter().chain(numbers).take(width).collect());
        }
        text.0.push(Block::Table(width, rows));
        if is_mixed {
            text.alarm(
                "A line without a difference cannot be compared with the first: its model takes other rows, or \
                 bins where the other has measurements. Give them the same --missing and --bins."
                    .into(),
            );
        }
        self.verdict().into_iter().for_each(|words| text.say(words));
        text
    }

    /// Which model is best, for the target if there is one.
    fn verdict(&self) -> Option<String> {
        let at = usize::from(self.folds.target.is_some());
        let posteriors = self.scores().filter(|(_, score)| score.basis() == Basis::Posterior);
        let difference =
            |(name, score)| Some((Score::beyond(score, self.reference())[at]?.mean, name, score));
        let mut ranked: Vec<_> = posteriors.map(difference).collect::<Option<_>>()?;
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(_, first, best), (_, second, next), ..] = &ranked[..] else { return None };
        let Loss { mean, error, .. } = next.beyond(best)[at]?;
        Some(format!(
            "For the {}, {first} predicts best, by {mean:.3} over {second}. That is {} two standard errors.",
            ["whole row", "target"][at],
            if mean > 2.0 * error { "more than" } else { "within" }
        ))
    }
}

fn basis(score: &Score) -> &'static str {
    match score.basis() {
        Basis::BestGraph => "best graph",
        Basis::EmptyGraph => "empty graph",
        Basis::Posterior | _ => "posterior",
    }
}
