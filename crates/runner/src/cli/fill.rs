use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use hoppe_learn::words::listed;
use hoppe_learn::{Column, Control, Frame, Gap, GapPosterior, Prepared};
use hoppe_tables::Table;
use hoppe_tables::escape::{csv_line, verbatim_line};

use super::output;
use crate::error::{Error, Result};
use crate::experiment::{Data, IN_MEMORY, checksum};
use crate::store::{Folder, Results};
use crate::{fits, heartbeat};

/// Print a run's table with its sampled gaps filled, as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe fill results/mine --times 20 > filled.csv")]
pub struct Fill {
    /// The results folder
    dir: PathBuf,
    /// Draw so many tables from the posterior, numbered in a first column, `.imp`
    /// [default: one, of the likeliest states and the means]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    times: Option<u32>,
    /// List each gap's states with their probabilities, or its mean and standard deviation
    #[arg(long, conflicts_with = "times")]
    probabilities: bool,
    /// The table, if it is no longer where the run found it
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// The cell
    #[arg(long, value_name = "N", default_value_t = 1)]
    cell: usize,
    /// The same seed gives the same tables
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Fill {
    pub fn run(self) -> Result<()> {
        let results = Results::open(Folder::new(&self.dir))?;
        let beat = heartbeat::of("filling");
        let (frame, table) = self.read(&results)?;
        let fit = fits::pool(&results, self.cell)?.fit;
        if fit.best().is_none() || fit.names() != table.names() {
            return Err(Error::input(format!(
                "cell {} has no finished chain on this table",
                self.cell
            ))
            .help("the command that began the run continues it"));
        }
        if fit.diagnostics().is_some_and(|checks| !checks.converged()) {
            tracing::warn!(
                "the chains have not converged, so the gaps may look surer than they are"
            );
        }
        let control =
            Control::default().with_progress(|progress| beat.set((100.0 * progress.share) as u64));
        let fit = fit.with_table(table.clone());
        for (node, equation) in fit.equations().iter().enumerate() {
            let is_used = equation
                .parents
                .iter()
                .chain([&node])
                .any(|&node| !table.data().gaps(node).is_empty());
            if let Some(misfit) = equation.misfit.as_ref().filter(|_| is_used) {
                tracing::warn!(
                    "{misfit}. Do not trust the values that are filled in for such cases"
                );
            }
        }
        let gaps = fit.fill_with(self.times.unwrap_or(0) as usize, self.seed, control)?;
        let table = table.own_rows();
        output::stream(|out| match self.probabilities {
            true => write_probabilities(&table, &gaps, out),
            false => write_tables(&frame, &table, &gaps, self.times, out),
        })
    }

    fn read(&self, results: &Results) -> Result<(Frame, Prepared)> {
        let cell = results.experiment().grid.find(self.cell)?;
        let (Data::File { file, options, .. }, true) = (cell.data(), cell.data().imputes()) else {
            return Err(Error::input("this run sampled no gaps of a file").help(
                "if the table has missing values, learn again with --auto or --missing sample",
            ));
        };
        if options.preparation.counts.is_some() {
            return Err(Error::input(
                "a row of a table of counts stands for several cases, and has no one filling",
            )
            .help("learn from a table with a row for each case"));
        }
        // Only the folder's own copy has the rows and columns that the chains saw.
        let is_reshaped =
            options.preparation.drop_repeats || !options.preparation.one_hot.is_empty();
        if (is_reshaped || (file == IN_MEMORY && self.data.is_none()))
            && let Some(table) = results.read_table(&cell)?
        {
            if !table.left_out().is_empty() {
                tracing::info!(
                    "note: the folder's copy of the table lacks {}",
                    listed(table.left_out())
                );
            }
            return Ok((table.to_frame()?, cell.likelihood().table(&table)?));
        }
        let path = self.data.clone().unwrap_or_else(|| file.into());
        let elsewhere = |error: Error| error.help("name the run's own table with --data");
        if results.manifest.checksums.get(file) != Some(&checksum(&path).map_err(elsewhere)?) {
            return Err(elsewhere(Error::reading(&path, "it is not the table that the run read")));
        }
        let table = Table::read(&path, &options.reading)?;
        let frame = table.frame.clone();
        Ok((frame, cell.likelihood().table(&table.prepare(&options.preparation)?.0)?))
    }
}

fn write_probabilities(table: &Prepared, gaps: &[Gap], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "row,variable,state,probability,mean,sd")?;
    for gap in gaps {
        let (row, variable) = ((gap.row + 1).to_string(), &table.data().variables()[gap.node]);
        let mut write = |state: &str, numbers: String| {
            writeln!(out, "{},{numbers}", csv_line([&row, &variable.name, state]).trim_end())
        };
        match &gap.posterior {
            GapPosterior::Category(chances) => {
                let mut states = variable.states.iter().zip(chances);
                states.try_for_each(|(state, chance)| write(state, format!("{chance:.4},,")))?
            }
            GapPosterior::Measurement { mean, spread } => {
                write("", format!(",{},{}", *mean as f32, *spread as f32))?
            }
            _ => (),
        }
    }
    Ok(())
}

/// A missing value is written as a value that its column has, which keeps its units and its spelling.
struct Donors<'a> {
    column: &'a Column,
    states: &'a [String],
    /// What a missing value may be, ascending, each with a row that has it. Within a bin, rows go by their numbers.
    seen: Vec<(f64, usize)>,
    is_measured: bool,
}

impl<'a> Donors<'a> {
    fn new(column: &'a Column, table: &'a Prepared, node: usize) -> Self {
        let (data, is_measured) = (table.data(), table.is_measured(node));
        let number = |row: usize| data.measurement(node).map_or(0.0, |values| values[row]);
        let value =
            |row: usize| if is_measured { number(row) } else { data.column(node)[row].into() };
        let mut seen: Vec<_> = data.seen_rows(node).map(|row| (value(row), row)).collect();
        seen.sort_unstable_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then_with(|| number(a.1).total_cmp(&number(b.1)).then(a.1.cmp(&b.1)))
        });
        Self { column, states: &data.variables()[node].states, seen, is_measured }
    }

    /// A plain number may lie beyond all that were seen, as those that are missing often do, but keeps their sign.
    fn written(&self, value: f64) -> Cow<'a, str> {
        let nearest = self.label(value);
        match (self.seen.first(), self.seen.last(), nearest.parse::<f64>()) {
            (Some(&(low, _)), Some(&(high, _)), Ok(end))
                if self.is_measured
                    && !(low..=high).contains(&value)
                    && (value > 0.0 || low < 0.0) =>
            {
                let has_fractions =
                    end.fract() != 0.0 || self.seen.iter().any(|(number, _)| number.fract() != 0.0);
                (if has_fractions { (value as f32).to_string() } else { value.round().to_string() })
                    .into()
            }
            _ => nearest,
        }
    }

    /// The nearest number, or the middle one of a bin.
    fn label(&self, value: f64) -> Cow<'a, str> {
        let [start, end] = [
            self.seen.partition_point(|seen| seen.0 < value),
            self.seen.partition_point(|seen| seen.0 <= value),
        ];
        if start == end && !self.is_measured {
            return self.states[value as usize].as_str().into();
        }
        let near = self.seen[start.saturating_sub(1)..].iter().take(2);
        let nearest = near.min_by(|a, b| (a.0 - value).abs().total_cmp(&(b.0 - value).abs()));
        let donor = if start < end { self.seen.get((start + end) / 2) } else { nearest };
        donor.map(|&(_, row)| self.column.written(row)).unwrap_or_default()
    }
}

fn write_tables(
    frame: &Frame,
    table: &Prepared,
    gaps: &[Gap],
    times: Option<u32>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (columns, names) = (frame.columns(), table.names());
    let mut numbering = ".imp".to_string();
    while columns.iter().any(|column| column.name() == numbering) {
        numbering.insert(0, '.');
    }
    let mut donors: Vec<_> = names.iter().map(|_| None).collect();
    for (at, column) in columns.iter().enumerate() {
        let node = names.iter().position(|&name| name == column.name());
        node.into_iter()
            .for_each(|node| donors[node] = Some((at, Donors::new(column, table, node))));
    }
    out.write_all(
        verbatim_line(
            times.map(|_| numbering.as_str()).into_iter().chain(columns.iter().map(Column::name)),
        )
        .as_bytes(),
    )?;
    for time in 0..times.unwrap_or(1) as usize {
        let (number, mut gaps) = (times.map(|_| (time + 1).to_string()), gaps.iter().peekable());
        for row in 0..frame.rows() {
            let mut labels: Vec<_> = columns.iter().map(|column| column.written(row)).collect();
            while let Some(gap) = gaps.next_if(|gap| gap.row == row) {
                let value = gap.draws.get(time).copied().unwrap_or_else(|| gap.posterior.best());
                donors[gap.node]
                    .iter()
                    .for_each(|(at, donors)| labels[*at] = donors.written(value));
            }
            out.write_all(
                verbatim_line(
                    number.as_deref().into_iter().chain(labels.iter().map(|label| &**label)),
                )
                .as_bytes(),
            )?;
        }
    }
    Ok(())
}
