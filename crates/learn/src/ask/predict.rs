//! One target, for each row of a new table.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use hoppe_model::Random;
use hoppe_model::inference::{Blankets, Case, Marginal, Normal};

use super::Predictor;
use super::average::Effort;
use super::networks::Member;
use super::query::{NORMALS, TAIL};
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::{Meaning, Reader};
use crate::words::{counted, listed, nearest};
use crate::{Column, Control, Frame};

/// The cells of tables that a row may look up. Beyond that, it takes fewer of the draws.
const MOST_LOOKUPS: usize = 60_000;
/// Rows go to a thread so many at a time.
const ROWS_AT_ONCE: usize = 16;
/// A warning names no more labels of one column than this.
const MOST_NAMED: usize = 5;
/// A warning is given for a number that is outside the table's range by this share of that range.
const BEYOND: f64 = 0.1;
/// A warning also names an unused column whose name is at least this similar to that of a variable which the new
/// table lacks.
const ALIKE: f64 = 0.75;

/// A table of numbers, with a row for each new row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Predictions {
    /// For a categorical variable, `X=state` for each state. For a continuous variable, `mean`, `sd`, and `low` and
    /// `high`, between which 95% of such cases fall.
    pub columns: Vec<String>,
    /// A row that a given network finds impossible is all NaN.
    pub rows: Vec<Vec<f64>>,
    /// What the user should be shown.
    pub warnings: Vec<String>,
}

/// The target's distribution in any case.
#[derive(Debug)]
pub(super) struct Forecaster<'a> {
    predictor: &'a Predictor,
    target: usize,
    /// For a categorical variable.
    blankets: Option<Blankets<'a>>,
    /// The draws that are used, each with the place of its blanket.
    graphs: Vec<(&'a Member, usize)>,
}

impl<'a> Forecaster<'a> {
    pub fn new(predictor: &'a Predictor, target: usize) -> Self {
        let (networks, states) = (&predictor.networks, predictor.states(target).len());
        if predictor.table.is_measured(target) {
            let graphs = networks.draws.iter().map(|graph| (graph, 0)).collect();
            return Self { predictor, target, blankets: None, graphs };
        }
        let (mut families, mut parts) = (Numbering::default(), Numbering::default());
        let mut graphs = Vec::new();
        for graph in &networks.draws {
            if families.all.len() * states > MOST_LOOKUPS && graphs.len() >= Effort::ROW.fewest {
                break;
            }
            let nodes = graph.structure.children(target).chain([target]);
            let part: Vec<_> = nodes.map(|node| families.number(graph.families[node])).collect();
            graphs.push((graph, parts.number(part)));
        }
        let mut parts: Vec<_> = parts.all.into_iter().map(|part| (0.0, part)).collect();
        graphs.iter().for_each(|&(_, place)| parts[place].0 += 1.0 / graphs.len() as f64);
        let blankets = Blankets::new((target, states), networks.locals(&families.all), parts);
        Self { predictor, target, blankets: Some(blankets), graphs }
    }

    /// The `case` must lack the target. `None` if it is impossible.
    pub fn marginal(&self, case: &Case) -> Option<Marginal> {
        let (sums, is_done) =
            self.blankets.as_ref().map(|blankets| blankets.sum(case)).unwrap_or_default();
        let mut marginal = Marginal::Category(sums);
        let left = self.graphs.iter().filter(|&&(_, place)| is_done.get(place) != Some(&true));
        let share = left.clone().count() as f64 / self.graphs.len() as f64;
        if share == 0.0 {
            return Some(marginal);
        }
        // A few graphs that are left weigh little, and so may be known less well.
        let (target, usual) = (Some(self.target), self.predictor.effort_for_a_row());
        let scaled = |whole: usize| (share * whole as f64).ceil() as usize;
        let effort = Effort { work: scaled(usual.work), fewest: scaled(usual.fewest), ..usual };
        let (graphs, part) = (left.map(|entry| entry.0), |graph: &Member| graph.part(case, target));
        let networks = &self.predictor.networks;
        let outcomes = networks.outcomes(graphs, part, (case, target), effort, &mut Random::new(1));
        outcomes.add_to(&mut marginal, share).then_some(marginal)
    }
}

/// Gives each distinct item a number, in the order met.
struct Numbering<T> {
    numbers: HashMap<T, usize>,
    all: Vec<T>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { numbers: HashMap::new(), all: Vec::new() }
    }
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.all.push(item.clone());
            self.all.len() - 1
        })
    }
}

/// Predicts a table that comes in parts. A row's numbers do not depend on the rows around it.
#[derive(Debug)]
pub struct Predicting<'a> {
    forecaster: Forecaster<'a>,
    readers: Vec<Reader<'a>>,
    /// The variables that it lacks, each with any unused column that may be meant.
    absent: BTreeMap<usize, Option<String>>,
    /// By variable: the rows with a label that the table never had, and some of those labels.
    unknown: BTreeMap<usize, (usize, BTreeSet<String>)>,
    /// By variable: the rows with a number well beyond the range of the training table.
    beyond: BTreeMap<usize, usize>,
    impossible: usize,
}

impl Predictor {
    /// The distribution of `target` in each row of a `frame`, which is read with the training table's
    /// decisions. Its columns may be in any order, and have missing values. Its own `target` is not used.
    pub fn predict(&self, frame: &Frame, target: &str, control: &Control) -> Result<Predictions> {
        let mut predicting = self.predicting(target)?;
        let rows = predicting.rows(frame, control)?;
        Ok(Predictions { columns: predicting.columns(), rows, warnings: predicting.warnings() })
    }

    /// [`Predictor::predict`], for a table that comes in parts.
    pub fn predicting(&self, target: &str) -> Result<Predicting<'_>> {
        Ok(Predicting {
            forecaster: Forecaster::new(self, self.node(target)?),
            readers: (0..self.names().len()).map(|node| self.table.reader(node)).collect(),
            absent: BTreeMap::new(),
            unknown: BTreeMap::new(),
            beyond: BTreeMap::new(),
            impossible: 0,
        })
    }

    pub(super) fn effort_for_a_row(&self) -> Effort {
        if self.networks.draws.len() == 1 { Effort::ROW_IN_ONE_GRAPH } else { Effort::ROW }
    }
}

impl Predicting<'_> {
    /// See [`Predictions::columns`].
    pub fn columns(&self) -> Vec<String> {
        let Forecaster { predictor, target, .. } = self.forecaster;
        let column = |state: &String| format!("{}={state}", predictor.names()[target]);
        match predictor.table.is_measured(target) {
            true => ["mean", "sd", "low", "high"].map(String::from).into(),
            false => predictor.states(target).iter().map(column).collect(),
        }
    }

    /// The numbers for the next part.
    pub fn rows(&mut self, frame: &Frame, control: &Control) -> Result<Vec<Vec<f64>>> {
        let (columns, set_by) = self.read(frame)?;
        let (Forecaster { predictor, target, .. }, stop) = (&self.forecaster, control.stopper());
        let (units, width) = (&predictor.units, self.columns().len());
        let case = |row: usize| {
            let mut case = Case::unknown(self.readers.len());
            for (node, column, values) in &columns {
                case.values[*node] = values[column.codes()[row] as usize];
            }
            let set = set_by.and_then(|column| predictor.table.set_by(column.label(row)));
            case.set.extend(set.filter(|&node| !case.lacks(node)));
            case
        };
        let numbers = |case: &Case| match self.forecaster.marginal(case) {
            Some(Marginal::Category(chances)) => chances,
            Some(Marginal::Measurement(mixture)) => {
                let mixture = Normal::thinned(mixture, NORMALS);
                let ends = [TAIL, 1.0 - TAIL].map(|share| units.quantile(*target, &mixture, share));
                [units.moments(*target, &mixture), ends].concat()
            }
            None => vec![f64::NAN; width],
        };
        // Rows that are alike are worked out once.
        let (mut firsts, mut places) = (Vec::new(), HashMap::new());
        let place = |row: usize| {
            let all = columns.iter().map(|read| read.1).chain(set_by);
            *places.entry(Vec::from_iter(all.map(|column| column.codes()[row]))).or_insert_with(
                || {
                    firsts.push(row);
                    firsts.len() - 1
                },
            )
        };
        let places: Vec<_> = (0..frame.rows()).map(place).collect();
        let found = control.map(&mut Vec::from_iter(firsts.chunks(ROWS_AT_ONCE)), |rows| {
            rows.iter().map(|&row| stop.check().map(|()| numbers(&case(row)))).collect::<Vec<_>>()
        });
        let found: Vec<_> = found.into_iter().flatten().collect::<Result<_>>()?;
        self.impossible += places.iter().filter(|&&at| found[at][0].is_nan()).count();
        Ok(places.into_iter().map(|at| found[at].clone()).collect())
    }

    /// Each variable that the frame has, with the value of each of its labels; and the column of interventions.
    fn read<'f>(&mut self, frame: &'f Frame) -> Result<(Vec<Read<'f>>, Option<&'f Column>)> {
        let Forecaster { predictor, target, .. } = self.forecaster;
        let by_name: HashMap<_, _> =
            frame.columns().iter().map(|column| (column.name(), column)).collect();
        let (names, mut columns) = (predictor.names(), Vec::new());
        for node in (0..names.len()).filter(|&node| node != target) {
            let Some(&column) = by_name.get(names[node]) else {
                let likeness = |other: &str| {
                    strsim::normalized_damerau_levenshtein(
                        &other.to_lowercase(),
                        &names[node].to_lowercase(),
                    )
                };
                let unused =
                    frame.columns().iter().map(Column::name).filter(|other| !names.contains(other));
                let meant = || {
                    nearest(names[node], unused)
                        .filter(|other| likeness(other) >= ALIKE)
                        .map(Into::into)
                };
                self.absent.entry(node).or_insert_with(meant);
                continue;
            };
            let (reader, mut values) = (&self.readers[node], vec![f64::NAN; column.labels().len()]);
            for (code, label, rows) in column.used() {
                match reader.read(label, column.holds(), frame.prefers_decimal_comma) {
                    Meaning::Value(value) => {
                        values[code] = predictor.units.scaled(node, value);
                        let is_far = |[low, high]: [f64; 2]| {
                            (value - value.clamp(low, high)).abs() > BEYOND * (high - low)
                        };
                        if predictor.table.is_measured(node) && reader.range.is_some_and(is_far) {
                            *self.beyond.entry(node).or_default() += rows;
                        }
                    }
                    Meaning::Missing => (),
                    Meaning::Unknown => {
                        let (count, labels) = self.unknown.entry(node).or_default();
                        *count += rows;
                        labels.extend((labels.len() < MOST_NAMED).then(|| label.into()));
                    }
                }
            }
            columns.push((node, column, values));
        }
        if columns.is_empty() && names.len() > 1 {
            let wanted = names[usize::from(target == 0)];
            let guess = listed(nearest(wanted, frame.columns().iter().map(Column::name)));
            let message = "the new table has none of the variables that could predict the target";
            return Err(Error::new(ErrorKind::UnknownName, message).with_help(format!(
                "names must match exactly; its nearest to {} is {guess}",
                listed([wanted])
            )));
        }
        let set_by = predictor.table.column_of_interventions();
        Ok((columns, set_by.and_then(|name| by_name.get(name).copied())))
    }

    /// What the user should be shown of the parts so far.
    pub fn warnings(&self) -> Vec<String> {
        let predictor = self.forecaster.predictor;
        let (names, mut all) = (predictor.names(), predictor.doubts.clone());
        if !self.absent.is_empty() {
            let absent = listed(self.absent.keys().map(|&node| names[node]));
            all.push(format!("the new table lacks {absent}, taken as unknown in every row"));
        }
        let meant =
            self.absent.iter().filter_map(|(&node, other)| Some((names[node], other.as_ref()?)));
        all.extend(meant.take(MOST_NAMED).map(|(name, other)| {
            format!(
                "its column {} is not used; if that is {}, rename it",
                listed([other]),
                listed([name])
            )
        }));
        all.extend(predictor.misfit(self.forecaster.target, &Case::unknown(names.len())));
        all.extend(self.unknown.iter().map(|(&node, (rows, labels))| {
            format!(
                "in {}, the training table had nothing like {}; that is a gap in {}",
                listed([names[node]]),
                listed(labels).replace("` and `", "` or `"),
                counted(*rows, "row")
            )
        }));
        all.extend(self.beyond.iter().map(|(&node, &rows)| {
            let (name, rows) = (listed([names[node]]), counted(rows, "row"));
            format!("{name} is well beyond the training table's values in {rows}, whose answers are guesses; \
                     check its unit")
        }));
        if self.impossible > 0 {
            let rows = counted(self.impossible, "row");
            all.push(format!("{rows} cannot occur in this network, and got no numbers"));
        }
        all
    }
}

type Read<'a> = (usize, &'a Column, Vec<f64>);
