//! `report.html`: one file that needs no network and can be read with scripts off, and its figures as SVG.

mod drawing;
mod edges;
mod explorer;
mod findings;
mod graph;
mod heat_maps;
mod page;
mod paths;
mod plot;
mod portraits;
mod svg;
mod sweep;
mod traces;

use std::collections::HashSet;

use hoppe_learn::parallel;

use crate::error::Result;
use crate::escape;
use crate::experiment::Experiment;
use crate::store::{Folder, Results};
use crate::summary::{CellResult, Labels, Summary};
use explorer::Explorer;
pub use graph::Links;
use page::Opening;
use paths::Paths;
use svg::Svg;

/// More would make a large sweep's report too long to read or to send.
const MOST_CELLS_SHOWN: usize = 6;

struct Figure {
    name: String,
    caption: String,
    svg: String,
}

impl Figure {
    fn new(name: &str, caption: impl Into<String>, svg: Svg) -> Self {
        let caption = caption.into();
        Self { name: name.into(), svg: svg.finish(&caption), caption }
    }
}

struct Part {
    title: String,
    about: String,
    figures: Vec<Figure>,
}

/// The page, and the files beside it.
pub struct Report {
    pub page: String,
    figures: Vec<Figure>,
    latex: String,
}

impl Report {
    /// `chosen` are the cells to show in full; by default, the priors of the first comparison.
    pub fn new(results: &Results, summary: &Summary, chosen: &[usize]) -> Result<Self> {
        let (experiment, cells) = (results.experiment(), results.experiment().grid.cells.len());
        chosen.iter().try_for_each(|&cell| experiment.grid.find(cell).map(drop))?;
        let shown =
            if chosen.is_empty() { first_comparison(experiment, summary) } else { chosen.into() };
        let part = |&cell: &usize| match summary.first_cells.get(cell - 1) {
            Some(result) => cell_part(results, result),
            None => cell_part(results, &CellResult::load(results, cell)?),
        };
        let mut parts = parallel::try_map(&shown, part)?;
        let only = summary.first_cells.first().filter(|own| cells == 1 && own.best().is_some());
        let (opening, answer) = match only {
            Some(result) => {
                // Its likely links are its graph, and the best graph is one figure among the rest.
                parts.iter_mut().for_each(|part| part.figures[0].name = "cell-1-best-graph".into());
                opening_of_a_table(results, result)
                    .map(|(opening, figure)| (opening, Some(figure)))?
            }
            None => {
                let (text, paths) = (
                    findings::of_a_sweep(&experiment.grid, &summary.digests),
                    Paths::of(&experiment.grid),
                );
                (
                    Opening {
                        findings: text.html(&|_| true, |words| paths.hide(words)),
                        has_settled_links: false,
                    },
                    None,
                )
            }
        };
        let figures = sweep::figures(experiment, &summary.digests);
        if !figures.is_empty() {
            let about = "Each point is a mean over replicates, with its standard error. \
Within a replicate, the other axes are averaged over.";
            parts
                .insert(0, Part { title: "Across the sweep".into(), about: about.into(), figures });
        }
        let page = page::html(&results.manifest, &summary.text, &opening, &parts);
        let figures =
            answer.into_iter().chain(parts.into_iter().flat_map(|part| part.figures)).collect();
        Ok(Self { page, figures, latex: summary.text.latex() })
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        parallel::try_map(&self.figures, |figure| {
            folder.write(format!("figures/{}.svg", figure.name), figure.svg.as_bytes())
        })?;
        folder.write("summary.tex", self.latex.as_bytes())?;
        folder.write("report.html", self.page.as_bytes())
    }
}

fn opening_of_a_table(results: &Results, result: &CellResult) -> Result<(Opening, Figure)> {
    let stored = match result.fit.table() {
        Some(_) => None,
        None => results.read_table(&result.cell)?.filter(|table| table.names() == result.names()),
    };
    let stored = stored.map(|table| result.cell.likelihood().table(&table)).transpose()?;
    let links = Links::new(result);
    let Explorer { figure, markup } =
        Explorer::new(result, &links, result.fit.table().or(stored.as_ref()));
    let has_settled_links = links.likely().iter().any(|link| link.settled == Some(true));
    Ok((
        Opening { findings: findings::of_a_table(result, &links) + &markup, has_settled_links },
        figure,
    ))
}

fn first_comparison(experiment: &Experiment, summary: &Summary) -> Vec<usize> {
    let finished = summary
        .digests
        .iter()
        .filter(|digest| digest.chains > 0)
        .map(|digest| experiment.grid.cell(digest.number));
    let Some(first) = finished.clone().next() else { return Vec::new() };
    let cells = finished.filter(|cell| {
        cell.replicate == first.replicate && cell.picks_but_prior() == first.picks_but_prior()
    });
    // One of each kind of prior comes before a second of any.
    let mut kinds = HashSet::new();
    let (firsts, others): (Vec<_>, Vec<_>) =
        cells.partition(|cell| kinds.insert(cell.prior().name()));
    let shown = firsts.iter().chain(&others).take(MOST_CELLS_SHOWN);
    let mut numbers: Vec<_> = shown.map(|cell| cell.number).collect();
    numbers.sort_unstable();
    numbers
}

fn cell_part(results: &Results, result: &CellResult) -> Result<Part> {
    let number = result.cell.number;
    let mut figures = Vec::new();
    if let Some(best) = result.best() {
        figures.push(graph::best(result, best));
        figures.extend(traces::figure(results, result)?);
        figures.extend(heat_maps::adjacency_figures(result, best));
        figures.push(heat_maps::layer_figure(result, best));
        figures.extend(edges::chain_against_chain(results, result)?);
        figures.extend(edges::precision_recall(result));
    }
    figures.iter_mut().for_each(|figure| figure.name = format!("cell-{number}-{}", figure.name));
    let labels = Labels::new(&result.experiment.grid);
    let labels = labels
        .header()
        .into_iter()
        .zip(labels.of(&result.cell))
        .filter(|(_, value)| !value.is_empty())
        .map(|(key, value)| format!("{key} {value}"));
    let title = format!("Cell {number}: {}", labels.collect::<Vec<_>>().join(", "));
    Ok(Part { title, about: escape::terminal(&result.cell.describe()), figures })
}
