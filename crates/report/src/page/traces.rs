//! Prior, likelihood and score along every chain.

use hoppe_learn::{ChainSummary, Fit};

use super::Figure;
use super::plot::{Axis, Plot};
use super::svg::{COLOURS, DASHED, INK, Point, Svg};
use crate::cell::CellResult;

const TITLES: [&str; 3] = ["log prior", "log likelihood", "log score"];
/// Over all chains, for each panel.
const MOST_STRETCHES: usize = 2400;
const MOST_CHAINS: usize = 40;

/// A line thinned to the lowest and the highest point of each stretch, so that extremes survive.
#[derive(Debug, Clone)]
struct Thinned {
    stretch: f64,
    extremes: Vec<Option<[Point; 2]>>,
}

impl Thinned {
    fn new(length: f64, stretches: usize) -> Self {
        Self { stretch: (length + 1.0) / stretches as f64, extremes: vec![None; stretches] }
    }

    fn add(&mut self, point: Point) {
        if let Some(extremes) = self.extremes.get_mut((point.0 / self.stretch) as usize) {
            let [low, high] = extremes.get_or_insert([point; 2]);
            *low = if point.1 < low.1 { point } else { *low };
            *high = if point.1 >= high.1 { point } else { *high };
        }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.extremes
            .iter()
            .flatten()
            .flat_map(|&[low, high]| if low.0 <= high.0 { [low, high] } else { [high, low] })
    }
}

/// One chain's trace, thinned as its rows are added.
#[derive(Debug)]
pub struct Trace {
    pub chain: usize,
    panels: [Thinned; 3],
}

impl Trace {
    /// An empty one for each of the chains that are drawn.
    pub fn for_each_chain(fit: &Fit) -> Vec<Self> {
        let (chains, length) = drawn_chains(fit);
        let line = |_| Thinned::new(length, (MOST_STRETCHES / chains.len()).min(300));
        chains.iter().map(|chain| Self { chain: chain.number, panels: [0; 3].map(line) }).collect()
    }

    pub fn add(&mut self, iteration: i64, [prior, likelihood]: [f64; 2]) {
        for (line, value) in self.panels.iter_mut().zip([prior, likelihood, prior + likelihood]) {
            line.add((iteration as f64, value));
        }
    }
}

/// The chains whose traces are drawn, and the iterations of the longest.
fn drawn_chains(fit: &Fit) -> (&[ChainSummary], f64) {
    let chains = &fit.chains()[..fit.chains().len().min(MOST_CHAINS)];
    (chains, chains.iter().map(|chain| chain.iterations).max().unwrap_or(0) as f64)
}

pub(super) fn figure(result: &CellResult, traces: &[Trace]) -> Option<Figure> {
    let (chains, length) = drawn_chains(&result.fit);
    let lines: Vec<_> = traces.iter().map(|trace| &trace.panels).collect();
    if lines.iter().all(|panels| panels[0].points().next().is_none()) {
        return None;
    }

    let truth = result.facts.as_ref().and_then(|facts| facts.truth.as_ref());
    let truths = truth.map_or([None; 3], |truth| {
        [
            truth.log_prior,
            Some(truth.log_likelihood),
            truth.log_prior.map(|prior| prior + truth.log_likelihood),
        ]
    });
    // A random start lies so far below the draws that it would flatten them to one line.
    let burn_in = chains.iter().filter_map(|chain| chain.burn_in).min().unwrap_or(0) as f64;
    let (mut svg, mut is_cut) = (Svg::new(1000.0, 555.0), false);
    for (panel, title) in TITLES.into_iter().enumerate() {
        let points = || lines.iter().flat_map(|panels| panels[panel].points());
        let y = Axis::over(
            title,
            points().filter(|point| point.0 >= burn_in).map(|point| point.1).chain(truths[panel]),
        );
        is_cut |= points().any(|point| !y.holds(point.1));
        let plot = Plot::new(
            &mut svg,
            (85.0, 30.0 + 170.0 * panel as f64),
            (890.0, 140.0),
            Axis::over(if panel == 2 { "iteration" } else { "" }, [0.0, length]),
            y,
        );
        for (panels, colour) in lines.iter().zip(COLOURS.iter().cycle()) {
            svg.line(
                panels[panel].points().map(|point| plot.at(point)),
                colour,
                1.0,
                "stroke-opacity=\"0.7\" stroke-linejoin=\"round\"",
            );
        }
        if let Some(truth) = truths[panel] {
            svg.line([0.0, length].map(|x| plot.at((x, truth))), INK, 1.5, DASHED);
        }
        if burn_in > 0.0 {
            svg.line([f64::MIN, f64::MAX].map(|y| plot.at((burn_in, y))), INK, 1.0, "");
        }
    }
    let names: Vec<_> =
        chains.iter().take(COLOURS.len()).map(|chain| format!("chain {}", chain.number)).collect();
    let entries = names.iter().zip(COLOURS).map(|(name, colour)| (name.as_str(), colour, ""));
    svg.legend((40.0, 12.0), truth.map(|_| ("true graph", INK, DASHED)).into_iter().chain(entries));

    let mut caption =
        String::from("Traces, thinned to the lowest and highest value of each stretch.");
    caption.extend((burn_in > 0.0).then_some(" The vertical line ends burn-in."));
    caption.extend(
        is_cut.then_some(" Values in burn-in that are off the scale are drawn at its edge."),
    );
    caption.extend(
        (result.fit.chains().len() > MOST_CHAINS)
            .then(|| format!(" Only the first {MOST_CHAINS} chains are shown.")),
    );
    Some(Figure::new("traces", caption, svg))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_single_spike_in_order() {
        let mut line = Thinned::new(1e5, 10);
        (1..=100_000).for_each(|at| {
            line.add((f64::from(at), if at == 31_416 { -9.0 } else { f64::from(at % 7) }))
        });
        assert!(
            line.points().count() == 20 && line.points().any(|point| point == (31_416.0, -9.0))
        );
        assert!(line.points().is_sorted_by(|a, b| a.0 <= b.0));
    }
}
