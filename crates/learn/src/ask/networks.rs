//! The graphs that answers average over. A family is fitted when it is first needed, and only once.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use hoppe_model::inference::{self, Case, Family, Local, ParameterSource, Structure, Units};
use hoppe_model::{Dag, Dataset, Network, Random};

use super::equivalents::Class;
use super::mixture::Evidence;
use super::turned;
use crate::error::{Error, ErrorKind, Result};
use crate::likelihoods::{LikelihoodSettings, cannot_answer};
use crate::{Augmented, Control, Equivalence, Prepared};

pub(super) type Edges = Vec<(usize, usize)>;

/// More draws than this would change no digit that is shown.
const MOST_DRAWS: usize = 4000;
/// Where each family takes passes over the rows, so many keep a question to about a second.
const MOST_DRAWS_IF_FITTED_TO_ROWS: usize = 200;
/// With missing values, each graph has its own imputation. There are as many imputations as hold this many missing
/// values in all, which takes about a second, and no fewer than the usual number.
const MISSING_IN_IMPUTATIONS: usize = 400_000;
const USUAL_IMPUTATIONS: usize = 100;
/// Fewer are made if they would hold more missing values than this, or their copies of the table more cells, but never
/// fewer than the fewest.
const MOST_MISSING_IN_IMPUTATIONS: usize = 1_500_000;
const CELLS_IN_IMPUTATIONS: usize = 50_000_000;
const FEWEST_IMPUTATIONS: usize = 16;
/// Where each family takes passes over the rows, they are of a sample of the cases that holds about so many missing
/// values, and has no fewer cases than the second.
const MISSING_IN_A_SAMPLE: usize = 20_000;
const FEWEST_SAMPLED: usize = 15_000;
/// With more cases than this, a target's own regression is fitted to one imputation. More would take seconds each.
const MOST_CASES_FOR_SEVERAL_REGRESSIONS: usize = 5000;
/// The imputations come from so many independent runs, which threads can share. The fewest come from half as many.
const RUNS: usize = 4;
/// Passes over the missing values under a run's first graph, and under each one after it.
const FIRST_PASSES: usize = 15;
const PASSES: usize = 2;
/// A complete table's graphs share so many sets of its factors' values.
const SETS_OF_FACTORS: usize = 12;
const MOST_CELLS: usize = 1 << 22;

/// Where families' parameters come from.
#[derive(Debug)]
enum Source {
    Data(Arc<dyn ParameterSource>),
    /// A network, its graph, and its families as they are written; and the cases that it was fitted to, if it was.
    Network(Box<(Network, Structure, Vec<Family>)>, Option<usize>),
}

#[derive(Debug)]
struct Slot {
    source: usize,
    child: usize,
    parents: Vec<usize>,
    /// Whether the parents are the child's Markov blanket.
    is_predictive: bool,
    family: OnceLock<Family>,
}

#[derive(Debug)]
pub(super) struct Member {
    pub structure: Structure,
    /// For each node, its family's number.
    pub families: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Networks {
    /// One for a complete table, or a few if it has factors. With missing values there is one for each graph,
    /// and the best graph has the last.
    sources: Vec<Source>,
    slots: Vec<Slot>,
    /// Shuffled, so that the first few are a fair sample of them all. Where the likelihood leaves a direction open, a
    /// categorical variable is the parent of a continuous one, since only then can the latter be a mixture.
    pub draws: Vec<Member>,
    /// The same with every edge as it was drawn, if any was turned.
    as_drawn: Option<Vec<Member>>,
    /// The number of draws that these were chosen from.
    pub offered: usize,
    pub best: Structure,
    /// The variable that every graph has been turned towards, if any.
    predicted: Option<usize>,
}

impl Networks {
    /// With no `draws`, the `best` graph stands in for them.
    pub fn fit(
        (augmented, likelihood, equivalence): (&Augmented, &LikelihoodSettings, &Equivalence),
        mut draws: Vec<Edges>,
        best: Edges,
        control: &Control,
    ) -> Result<Self> {
        let (table, equivalence) =
            (&augmented.table, &equivalence.with_factors(augmented.factors()));
        let (data, nodes) = (table.data(), table.names().len());
        let missing = data.gap_count();
        let most = match missing {
            0 => MOST_DRAWS,
            _ => (MISSING_IN_IMPUTATIONS / missing)
                .max(USUAL_IMPUTATIONS)
                .min(MOST_MISSING_IN_IMPUTATIONS / missing)
                .min(CELLS_IN_IMPUTATIONS / (data.rows() * nodes)),
        };
        if draws.is_empty() {
            draws = vec![best.clone(); if missing > 0 { FEWEST_IMPUTATIONS } else { 1 }];
        }
        let affordable =
            if likelihood.fits_to_rows() { MOST_DRAWS_IF_FITTED_TO_ROWS } else { MOST_DRAWS };
        let count = draws.len().min(most.clamp(FEWEST_IMPUTATIONS, affordable));
        let kept = (0..count).map(|at| &draws[at * draws.len() / count]).chain([&best]);
        let graphs =
            kept.map(|edges| structure(nodes, edges.iter().copied().chain(augmented.edges())));
        let mut graphs: Vec<_> = graphs.collect::<Result<_>>()?;
        let sources = match missing {
            0 if data.plausible_sets() > 1 => plausible_sets(table, likelihood, count)?,
            0 => vec![Source::Data(likelihood.parameters(table)?)],
            _ => imputations(table, likelihood, &graphs, control)?,
        };
        let best = graphs.remove(count);
        let may_turn = likelihood.is_score_equivalent();
        let turned = control.map(&mut graphs, |graph| {
            let into_categorical = |(from, to)| table.is_measured(from) && !table.is_measured(to);
            if !may_turn || !graph.edges().any(into_categorical) {
                return None;
            }
            Class::of(graph, equivalence)?.member(|node| (!table.is_measured(node)).into())
        });
        let mut networks = Self { offered: draws.len(), ..Self::new(sources, best) };
        if turned.iter().any(Option::is_some) {
            networks.as_drawn = Some(networks.members(graphs.clone()));
        }
        let graphs = turned.into_iter().zip(graphs).map(|(turned, drawn)| turned.unwrap_or(drawn));
        networks.draws = networks.members(graphs.collect());
        Ok(networks)
    }

    pub fn of(network: Network, cases: Option<usize>) -> Result<Self> {
        let best = structure(network.dag().nodes(), network.dag().edges())?;
        let written = |node| {
            let parents: Vec<_> = best.parents(node).collect();
            Family::of_counts(&network, node, &parents, network.table(node).into())
        };
        let families = (0..best.nodes()).map(written).collect();
        let source = Source::Network(Box::new((network, best.clone(), families)), cases);
        let mut networks = Self::new(vec![source], best.clone());
        networks.draws = networks.members(vec![best]);
        Ok(networks)
    }

    fn new(sources: Vec<Source>, best: Structure) -> Self {
        Self {
            sources,
            slots: Vec::new(),
            draws: Vec::new(),
            as_drawn: None,
            offered: 1,
            best,
            predicted: None,
        }
    }

    /// Numbers the distinct families of these graphs, so that each is fitted only once.
    fn members(&mut self, graphs: Vec<Structure>) -> Vec<Member> {
        let (Self { sources, slots, predicted, .. }, mut numbers, mut draws) =
            (self, HashMap::new(), Vec::new());
        for (at, structure) in graphs.into_iter().enumerate() {
            let source = at % sources.len();
            let number = |child| {
                let key = (source, child, Vec::from_iter(structure.parents(child)));
                *numbers.entry(key).or_insert_with_key(|(.., parents)| {
                    let (parents, family) = (parents.clone(), OnceLock::new());
                    slots.push(Slot {
                        source,
                        child,
                        parents,
                        is_predictive: *predicted == Some(child),
                        family,
                    });
                    slots.len() - 1
                })
            };
            let families = (0..structure.nodes()).map(number).collect();
            draws.push(Member { structure, families });
        }
        Random::new(0).shuffle(&mut draws);
        draws
    }

    /// A few of the graphs, each remade so that a `target` has its `blanket` for parents. `None` if the likelihood
    /// does as well by Bayes' rule.
    pub fn towards(
        &self,
        (target, blanket): (usize, &[usize]),
        count: usize,
        data: &Dataset,
    ) -> Option<Self> {
        let source_of = |member: &Member| match &self.sources[self.slots[member.families[0]].source]
        {
            Source::Data(parameters) if parameters.predicts_directly(target, blanket) => {
                Some(Source::Data(parameters.clone()))
            }
            _ => None,
        };
        let members = &self.draws[..count.min(self.draws.len())];
        let has_several = data.has_gaps() && data.cases() <= MOST_CASES_FOR_SEVERAL_REGRESSIONS;
        let most = if has_several { self.sources.len() } else { 1 };
        let sources = members.iter().take(most).map(source_of).collect::<Option<_>>()?;
        let graphs = members
            .iter()
            .map(|member| turned::into(&member.structure, target, blanket))
            .collect::<Option<Vec<_>>>()?;
        let mut networks = Self {
            predicted: Some(target),
            offered: graphs.len(),
            ..Self::new(sources, graphs[0].clone())
        };
        networks.draws = networks.members(graphs);
        Some(networks)
    }

    /// The graphs that answer for a case. An intervention depends on every direction, so it gets them as drawn.
    pub fn draws_for(&self, case: &Case) -> &[Member] {
        self.as_drawn.as_ref().filter(|_| !case.set.is_empty()).unwrap_or(&self.draws)
    }

    /// The graphs with every edge as it was drawn.
    pub fn as_drawn(&self) -> &[Member] {
        self.as_drawn.as_ref().unwrap_or(&self.draws)
    }

    pub fn units(&self) -> Units {
        match &self.sources[0] {
            Source::Data(parameters) => parameters.units(),
            Source::Network(..) => Units::default(),
        }
    }

    /// Whether it is one network that is taken as true.
    pub fn is_given(&self) -> bool {
        matches!(self.sources[0], Source::Network(_, None))
    }

    pub fn family(&self, number: usize) -> &Family {
        let Slot { source, child, parents, is_predictive, family } = &self.slots[number];
        family.get_or_init(|| match &self.sources[*source] {
            Source::Data(parameters) if *is_predictive => {
                parameters.predictive_family(*child, parents)
            }
            source => source.family(*child, parents),
        })
    }

    /// The distributions of a new case in the families with these numbers.
    pub fn locals(&self, numbers: &[usize]) -> Vec<&Local> {
        numbers.iter().map(|&number| self.family(number).mean()).collect()
    }

    /// Looks at a variable's family in the best graph, which is fitted only if no draw has it.
    pub fn in_best_graph<T>(&self, child: usize, look: impl FnOnce(&Local) -> T) -> T {
        let parents = Vec::from_iter(self.best.parents(child));
        match self.slots.iter().position(|slot| slot.child == child && slot.parents == parents) {
            Some(number) => look(self.family(number).mean()),
            None => look(self.other_family(child, &parents).mean()),
        }
    }

    /// A family of a graph that is equivalent to the best.
    pub fn other_family(&self, child: usize, parents: &[usize]) -> Family {
        self.sources[self.sources.len() - 1].family(child, parents)
    }
}

impl Member {
    /// The families that bear on a `target`, or else on the probability of the case.
    pub fn part<'a>(&self, evidence: impl Into<Evidence<'a>>, target: Option<usize>) -> Vec<usize> {
        evidence
            .into()
            .relevant(&self.structure, target)
            .into_iter()
            .map(|node| self.families[node])
            .collect()
    }
}

impl Source {
    fn family(&self, child: usize, parents: &[usize]) -> Family {
        let ((network, graph, written), cases) = match self {
            Self::Data(parameters) => return parameters.family(child, parents),
            Self::Network(whole, cases) => (&**whole, cases),
        };
        let (case, nodes) = (Case::unknown(graph.nodes()), [parents, &[child]].concat());
        let expected = cases.and_then(|cases| {
            let mut above: Vec<_> =
                nodes.iter().flat_map(|&node| graph.relevant(&case, Some(node))).collect();
            above.sort_unstable();
            above.dedup();
            let part: Vec<_> = above.into_iter().map(|node| written[node].mean()).collect();
            let shares = inference::joint(&part, &case, &nodes, MOST_CELLS)?;
            Some(shares.into_iter().map(|share| share * cases as f64).collect())
        });
        match expected {
            Some(cells) => Family::of_counts(network, child, parents, cells),
            // Each row is then worth one case.
            None if graph.parents(child).eq(parents.iter().copied()) => {
                Family::of_counts(network, child, parents, network.table(child).into())
            }
            None => {
                let cells = nodes.iter().map(|&node| network.variables()[node].states.len());
                Family::of_counts(network, child, parents, vec![1.0; cells.product()])
            }
        }
    }
}

fn structure(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Result<Structure> {
    Structure::new(nodes, edges)
        .ok_or_else(|| Error::new(ErrorKind::Damaged, "a stored graph has a cycle"))
}

/// The table with some of its factors' sets of plausible values, for so many graphs. An imputer keeps one
/// scale for all.
fn plausible_sets(
    table: &Prepared,
    likelihood: &LikelihoodSettings,
    graphs: usize,
) -> Result<Vec<Source>> {
    let (imputer, mut random) = (likelihood.imputer(table)?, Random::new(0));
    let source = |_| {
        let set = imputer.subsample(table.data().cases(), &mut random)?;
        set.start(&mut random).parameters().map(Source::Data)
    };
    let count = SETS_OF_FACTORS.min(table.data().plausible_sets()).min(graphs);
    (0..count).map(source).collect::<Option<_>>().ok_or_else(cannot_answer)
}

/// For each graph, the table with its missing values drawn under that graph.
fn imputations(
    table: &Prepared,
    likelihood: &LikelihoodSettings,
    graphs: &[Structure],
    control: &Control,
) -> Result<Vec<Source>> {
    let (mut imputer, data) = (likelihood.imputer(table)?, table.data());
    let cases = (MISSING_IN_A_SAMPLE * data.cases() / data.gap_count()).max(FEWEST_SAMPLED);
    if likelihood.fits_to_rows() && cases < data.cases() {
        imputer = imputer.subsample(cases, &mut Random::new(0)).unwrap_or(imputer);
    }
    let runs = if graphs.len() > FEWEST_IMPUTATIONS + 1 { RUNS } else { RUNS / 2 };
    let mut runs: Vec<_> = graphs.chunks(graphs.len().div_ceil(runs)).zip(0..).collect();
    let stop = control.stopper();
    let runs = control.map(&mut runs, |&mut (graphs, seed)| {
        let mut random = Random::new(seed);
        let has_sets = imputer.data().plausible_sets() > 1;
        let other_set = has_sets.then(|| imputer.subsample(data.cases(), &mut random)).flatten();
        let mut imputation = other_set.unwrap_or(imputer.clone()).start(&mut random);
        let fill = |(at, graph): (usize, &Structure)| {
            let dag = Dag::from_edges(graph.nodes(), graph.edges())
                .map_err(hoppe_model::ModelError::from)?;
            for _ in 0..if at == 0 { FIRST_PASSES } else { PASSES } {
                stop.check()?;
                imputation.redraw(&dag, &mut random);
            }
            imputation.parameters().map(Source::Data).ok_or_else(cannot_answer)
        };
        graphs.iter().enumerate().map(fill).collect::<Result<Vec<_>>>()
    });
    Ok(runs.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}
