//! One target, for each row of a new table.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use hoppe_model::inference::{Case, Marginal, Normal};

use super::Predictor;
use super::forecaster::Forecaster;
use super::forecasts::Forecasts;
use super::query::{NORMALS, TAIL};
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::{Meaning, Reader, Style};
use crate::words::{counted, either, listed, nearest};
use crate::{Column, ColumnType, Control, DateOrder, Decimal, Frame};

/// Rows go to a thread so many at a time.
const ROWS_AT_ONCE: usize = 16;
/// A warning names no more labels of one column than this.
const MOST_NAMED: usize = 5;
/// A number is beyond the table's values if it is outside their range by this share of that range.
const BEYOND: f64 = 0.1;
/// Some new rows are beyond by chance. A warning needs this many times as many, or one that is so many ranges away,
/// or ten times that in a skewed variable.
const BEYOND_CHANCE: f64 = 3.0;
const FAR_BEYOND: f64 = 3.0;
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

/// Predicts a table that comes in parts. A row's numbers do not depend on the rows around it, unless the
/// fit is of a series.
#[derive(Debug)]
pub struct Predicting<'a> {
    forecaster: Forecaster<'a>,
    series: Option<Forecasts<'a>>,
    readers: Vec<Reader<'a>>,
    /// For each variable, how the parts so far have written it.
    styles: Vec<Style>,
    rows: usize,
    /// The rows that have no value at all.
    blank: usize,
    /// The variables that it lacks, each with any unused column that may be meant.
    absent: BTreeMap<usize, Option<String>>,
    /// By variable: the rows with a label that the table never had, and some of those labels.
    unknown: BTreeMap<usize, (usize, BTreeSet<String>)>,
    /// By variable: the rows with a number well beyond the range of the training table, and whether any is far beyond.
    beyond: BTreeMap<usize, (usize, bool)>,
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
        let target = self.node(target)?;
        Ok(Predicting {
            forecaster: Forecaster::new(self, target),
            series: self.series()?.map(|timed| Forecasts::new(self, timed, target)).transpose()?,
            readers: (0..self.own_variables()).map(|node| self.table.reader(node)).collect(),
            styles: vec![Style::default(); self.names().len()],
            rows: 0,
            blank: 0,
            absent: BTreeMap::new(),
            unknown: BTreeMap::new(),
            beyond: BTreeMap::new(),
            impossible: 0,
        })
    }
}

impl Predicting<'_> {
    /// Says how the new table's text is written. By default its own labels show that, or else the training table's.
    pub fn written_with(mut self, decimal: Option<Decimal>, date_order: Option<DateOrder>) -> Self {
        self.styles.fill(Style {
            decimal_mark: decimal.map(Decimal::mark),
            date_order,
            ..Style::default()
        });
        self
    }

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
        if let Some(series) = &mut self.series {
            return series.rows(frame, &columns, self.forecaster.target, control);
        }
        let (Forecaster { predictor, target, .. }, stop) = (&self.forecaster, control.stopper());
        let (units, width) = (&predictor.units, self.columns().len());
        let case = |row: usize| {
            let mut case = predictor.unknown_case();
            columns.iter().for_each(|(node, values)| case.values[*node] = values[row]);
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
            let values = columns.iter().map(|(_, values)| values[row].to_bits());
            *places
                .entry(Vec::from_iter(values.chain(set_by.map(|column| column.cells().key(row)))))
                .or_insert_with(|| {
                    firsts.push(row);
                    firsts.len() - 1
                })
        };
        let places: Vec<_> = (0..frame.rows()).map(place).collect();
        let found = control.map(&mut Vec::from_iter(firsts.chunks(ROWS_AT_ONCE)), |rows| {
            rows.iter().map(|&row| stop.check().map(|()| numbers(&case(row)))).collect::<Vec<_>>()
        });
        let found: Vec<_> = found.into_iter().flatten().collect::<Result<_>>()?;
        self.impossible += places.iter().filter(|&&at| found[at][0].is_nan()).count();
        Ok(places.into_iter().map(|at| found[at].clone()).collect())
    }

    /// Each variable that the frame has, with its value in each row; and the column of interventions.
    fn read<'f>(&mut self, frame: &'f Frame) -> Result<(Vec<Read>, Option<&'f Column>)> {
        let Forecaster { predictor, target, .. } = self.forecaster;
        let by_name: HashMap<_, _> =
            frame.columns().iter().map(|column| (column.name(), column)).collect();
        let (names, mut columns) = (predictor.names(), Vec::new());
        // In a series, the target's own values tell of its later ones.
        let is_series = self.series.is_some();
        for node in (0..predictor.own_variables()).filter(|&node| node != target || is_series) {
            let joined = self.readers[node].joined_in(frame)?;
            let Some(column) = joined.as_ref().or(by_name.get(names[node]).copied()) else {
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
            self.styles[node].prefers_comma = frame.prefers_decimal_comma;
            columns.push((node, self.values(node, column)?));
        }
        self.rows += frame.rows();
        let is_blank =
            |row: &usize| frame.columns().iter().all(|column| column.written(*row).is_empty());
        self.blank +=
            (0..frame.rows()).filter(|row| frame.columns().len() > 1 && is_blank(row)).count();
        if columns.is_empty() && names.len() > 1 && !is_series {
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

    /// Each row's value on the model's scale, or as it is in a series; and NaN where that is unknown.
    fn values(&mut self, node: usize, column: &Column) -> Result<Vec<f64>> {
        let (predictor, reader) = (self.forecaster.predictor, &self.readers[node]);
        let is_typed = column.holds() == ColumnType::Number;
        let cells = if is_typed { column.cells() } else { column.cells().spelled() };
        if !is_typed {
            self.styles[node] = self.styles[node].seen_in(column);
        }
        let mut of_code = vec![Meaning::Missing; cells.labels.len()];
        for (code, label, _) in cells.labels.used() {
            let at_its_row = |error: Error| {
                error
                    .at_row((0..cells.rows()).find(|&row| cells.get(row) == Err(code)).unwrap_or(0))
            };
            of_code[code] =
                match label.parse().ok().filter(|number: &f64| is_typed && !number.is_nan()) {
                    Some(number) => reader.read_number(number),
                    None => reader.read(label, self.styles[node]).map_err(at_its_row)?,
                };
        }
        let far = if predictor.units.is_ranked(node) { 10.0 * FAR_BEYOND } else { FAR_BEYOND };
        let is_series = self.series.is_some();
        let range = reader.range.filter(|_| predictor.table.is_measured(node) && !is_series);
        let value = |(row, meaning)| match meaning {
            Meaning::Value(value) => {
                let excess = range.map_or(0.0, |[low, high]| {
                    (value - f64::clamp(value, low, high)).abs() / (high - low)
                });
                // A unit that is far too large leaves a value near 0, which may be near the range too.
                let is_tiny = range.is_some_and(|[low, _]| value > 0.0 && 100.0 * value < low);
                if excess > BEYOND || is_tiny {
                    let (rows, is_far) = self.beyond.entry(node).or_default();
                    (*rows, *is_far) = (*rows + 1, *is_far || excess > far);
                }
                if is_series { value } else { predictor.units.scaled(node, value) }
            }
            Meaning::Missing => f64::NAN,
            Meaning::Unknown => {
                let (count, labels) = self.unknown.entry(node).or_default();
                *count += 1;
                labels.extend((labels.len() < MOST_NAMED).then(|| cells.text(row).into()));
                f64::NAN
            }
        };
        Ok(cells
            .map(&of_code, |number| reader.read_number(number))
            .enumerate()
            .map(value)
            .collect())
    }

    /// What the user should be shown of the parts so far.
    pub fn warnings(&self) -> Vec<String> {
        let predictor = self.forecaster.predictor;
        let (names, mut all) = (predictor.names(), predictor.doubts.clone());
        // A forecast needs no column but the time.
        if (1..predictor.own_variables()).contains(&self.absent.len()) {
            let absent = listed(self.absent.keys().map(|&node| names[node]));
            all.push(format!("the new table lacks {absent}, taken as unknown in every row"));
        }
        all.extend(self.series.as_ref().and_then(Forecasts::warning));
        if self.blank > 0 {
            let rows = counted(self.blank, "row");
            all.push(format!(
                "nothing at all is known in {rows}, whose answer is that for any case"
            ));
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
        let (target, data) = (self.forecaster.target, predictor.table.data());
        let known =
            (0..names.len()).filter(|node| *node != target && !self.absent.contains_key(node));
        let known = Vec::from_iter(known);
        all.extend(predictor.doubts_about(target, &known));
        // Only which variables it has matters.
        let mut typical = predictor.unknown_case();
        known.iter().for_each(|&node| typical.values[node] = 0.0);
        let overall = || {
            self.series
                .is_none()
                .then(|| predictor.misfit(target, &predictor.unknown_case()))
                .flatten()
        };
        all.extend(predictor.missed_rows(target, &typical).or_else(overall));
        all.extend(self.unknown.iter().map(|(&node, (rows, labels))| {
            let are_numbers = self.readers[node].levels().is_some()
                && labels.iter().all(|label| label.parse::<f64>().is_ok());
            let advice = format!(
                "; to predict for other numbers, learn again with --measurements '{}'",
                names[node]
            );
            format!(
                "in {}, the training table had nothing like {}; that is a gap in {}{}",
                listed([names[node]]),
                either(labels),
                counted(*rows, "row"),
                if are_numbers && !predictor.table.is_measured(node) { &advice } else { "" }
            )
        }));
        // A new case is the lowest or the highest of all as often as any of the table's is.
        let by_chance =
            |node: usize| 2.0 * self.rows as f64 / (data.rows() - data.gaps(node).len() + 1) as f64;
        let is_odd = |&(&node, &(rows, is_far)): &(&usize, &(usize, bool))| {
            is_far || rows as f64 > BEYOND_CHANCE * by_chance(node)
        };
        all.extend(self.beyond.iter().filter(is_odd).map(|(&node, &(rows, _))| {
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

type Read = (usize, Vec<f64>);
