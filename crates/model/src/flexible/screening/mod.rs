//! From a table to its [`Basis`].
//!
//! Trying every curve and product in every family would cost far more than a linear model does. So each variable is
//! regressed once on its neighbours, and its family is offered only the terms that showed some promise there.

mod completion;
mod leaks;
mod leftovers;
mod log_odds;
mod scales;
mod survey;

use super::basis::{Basis, MOST_CONTRASTS, Offer, scaled};
use super::coding::Coding;
use super::features::{Features, Term};
use crate::{Dataset, ModelError, Random, Scale};
use leftovers::{Leftovers, MainColumns};
use survey::{Findings, Survey};

/// With more variables it looks for no fine curves, and with more than the second for no terms at all. The sums of
/// products grow with the square of the columns.
const MOST_FOR_FINE_CURVES: usize = 128;
pub(super) const MOST_FOR_TERMS: usize = 500;
/// It looks at as many cases as a bagged member has, or at fewer if a pass would take more products than this.
const CASES: [usize; 2] = [1000, 20_000];
const WORK_OF_A_PASS: f64 = 1.5e9;

pub(super) fn screen(data: &Dataset, scale: Scale) -> Result<Basis, ModelError> {
    let nodes = data.variables().len();
    let mut codings = Vec::from_iter((0..nodes).map(|node| Coding::new(data, node, scale)));
    if nodes > MOST_FOR_TERMS {
        return Ok(offering(codings, vec![Offer::default(); nodes], &vec![Vec::new(); nodes]));
    }
    let (curves, own) = curves_and_sample(&codings, data)?;

    let is_ranked_by_choice = |coding: &Coding| {
        scale == Scale::NormalIfSkewed
            && coding
                .continuous()
                .is_some_and(|coding| coding.scaling.uses_ranks() && !coding.bounds.has_a_pile())
    };
    if codings.iter().any(|coding| coding.is_ordinal() || is_ranked_by_choice(coding)) {
        let sample = scaled(&codings, &own)?;
        let survey = Survey::new(&codings, &sample, curves.clone());
        let keeps_its_order = survey.orders_to_keep();
        let revised = |(node, coding): (usize, &Coding)| match coding {
            _ if coding.is_ordinal() && !keeps_its_order[node] => Coding::nominal(data, node),
            _ if is_ranked_by_choice(coding) && survey.is_better_unranked(&own, node) => {
                Coding::new(data, node, Scale::Standard)
            }
            _ => coding.clone(),
        };
        codings = codings.iter().enumerate().map(revised).collect();
    }

    let sample = scaled(&codings, &own)?;
    let coarse = Survey::new(&codings, &sample, []);
    let (leaks, (uncensored, sample)) = (coarse.leaks(), coarse.completed()?);
    let (terms, mut offers) = find_terms(&Survey::new(&uncensored, &sample, curves));
    offers.iter_mut().zip(leaks.unwrap_or_default()).for_each(|(offer, leaks)| offer.leaks = leaks);
    Ok(offering(codings, offers, &terms))
}

/// For each variable, whether its order would be used.
pub(super) fn orders_used(data: &Dataset) -> Result<Vec<bool>, ModelError> {
    let codings = Vec::from_iter(
        (0..data.variables().len()).map(|node| Coding::new(data, node, Scale::Standard)),
    );
    let (curves, own) = curves_and_sample(&codings, data)?;
    Ok(Survey::new(&codings, &scaled(&codings, &own)?, curves).orders_to_keep())
}

/// The curves that are looked for, and the rows in which that is done.
fn curves_and_sample(
    codings: &[Coding],
    data: &Dataset,
) -> Result<(Vec<Term>, Dataset), ModelError> {
    let curves = Vec::from_iter((0..codings.len()).map(if codings.len() > MOST_FOR_FINE_CURVES {
        Term::Coarse
    } else {
        Term::Fine
    }));
    let width = Features::new(codings, [], curves.clone()).width;
    let cases =
        ((2.0 * WORK_OF_A_PASS / (width * width) as f64) as usize).clamp(CASES[0], CASES[1]);
    Ok((curves, data.subsample(cases, &mut Random::new(0))?))
}

/// Each child's terms, and its offer with any spread.
fn find_terms(survey: &Survey) -> (Vec<Vec<Term>>, Vec<Offer>) {
    let (&Survey { codings, data: sample, .. }, nodes) = (survey, survey.codings.len());
    let (mains, children) = (
        MainColumns::new(survey),
        (0..nodes).filter(|&node| (1..=MOST_CONTRASTS).contains(&codings[node].mains())),
    );
    let outcomes: usize = children.clone().map(|node| codings[node].mains()).sum();
    let most_factors = (WORK_OF_A_PASS / (sample.rows() * outcomes).max(1) as f64).sqrt() as usize;
    let mut findings = Vec::from_iter((0..nodes).map(|child| survey.explore(child, &[])));
    let mut products = vec![Vec::new(); nodes];
    for child in children.clone() {
        products[child] = Leftovers::new(survey, child, &findings[child].regression, &mains)
            .products(&mains, most_factors);
    }
    if products.iter().any(|pairs| !pairs.is_empty()) {
        let curves = findings.iter().flat_map(|found| &found.terms).copied();
        let survey = Survey::new(
            codings,
            sample,
            curves.chain(products.iter().flatten().copied().map(Term::Product)),
        );
        for child in children.clone().filter(|&child| !products[child].is_empty()) {
            findings[child] = survey.explore(child, &products[child]);
        }
    }

    let mut offers = vec![Offer::default(); nodes];
    if !codings.iter().all(Coding::is_continuous) {
        for child in children.filter(|&child| codings[child].is_continuous()) {
            offers[child].spread =
                Leftovers::new(survey, child, &findings[child].regression, &mains).spread(&mains);
        }
    }
    let terms = |(child, found): (usize, Findings)| match codings[child].is_nominal() {
        true => survey.confirmed(child, &found),
        false => found.terms,
    };
    (findings.into_iter().enumerate().map(terms).collect(), offers)
}

fn offering(codings: Vec<Coding>, mut offers: Vec<Offer>, terms: &[Vec<Term>]) -> Basis {
    let features = Features::new(&codings, 0..codings.len(), terms.iter().flatten().copied())
        .with_normal_scores(&codings);
    for (offer, terms) in offers.iter_mut().zip(terms) {
        offer.terms = terms.iter().map(|&term| (term, features.columns(&codings, term))).collect();
        offer.pairs = terms
            .iter()
            .filter(|term| matches!(term, Term::Product(_)))
            .map(|term| term.nodes())
            .collect();
    }
    Basis { codings, features, offers }
}
