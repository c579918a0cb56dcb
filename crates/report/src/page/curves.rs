//! Each variable's mean against each of its parents.

use hoppe_learn::{CurvePoint, ParentEffect, Shape};

use super::Figure;
use super::plot::{Axis, Plot};
use super::svg::{COLOURS, DASHED, INK, Point, Svg, shortened};
use crate::cell::CellResult;

/// A panel's plot, and the room that it takes with its labels.
const PLOT: Point = (170.0, 120.0);
const PANEL: Point = (255.0, 180.0);
const IN_A_ROW: usize = 3;
/// The best explained variables are drawn, until there are so many panels. The table `curves` has them all.
const MOST_PANELS: usize = 60;
/// With more groups, their lines could not be told apart.
const MOST_GROUPS: usize = 4;
const LEGEND_LINE: f64 = 14.0;

pub fn figures(result: &CellResult) -> Vec<Figure> {
    let (names, mut panels) = (result.names(), 0);
    let mut all = Vec::from_iter(
        result
            .fit
            .equations()
            .iter()
            .enumerate()
            .filter(|(_, equation)| !equation.effects.is_empty()),
    );
    all.sort_by(|a, b| b.1.explained.unwrap_or(0.0).total_cmp(&a.1.explained.unwrap_or(0.0)));
    let mut figures = Vec::new();
    for (node, equation) in all {
        if panels >= MOST_PANELS {
            break;
        }
        let effects = &equation.effects;
        panels += effects.len();
        let legend = |effect: &ParentEffect| LEGEND_LINE * groups(effect).len() as f64;
        let heights = Vec::from_iter(
            effects
                .chunks(IN_A_ROW)
                .map(|row| PANEL.1 + row.iter().map(legend).fold(0.0, f64::max)),
        );
        let mut svg =
            Svg::new(PANEL.0 * effects.len().min(IN_A_ROW) as f64 + 10.0, heights.iter().sum());
        // One scale lets the eye compare the parents.
        let shown = |effect: &ParentEffect| {
            let of_point = |point: &CurvePoint| {
                [&point.interval[..], &point.in_groups[..groups(effect).len()]].concat()
            };
            Vec::from_iter(effect.curve.iter().flat_map(of_point))
        };
        for (at, effect) in effects.iter().enumerate() {
            let title = effect
                .state
                .as_ref()
                .map_or(shortened(&names[node]), |state| format!("P({})", shortened(state)));
            let corner = (
                PANEL.0 * (at % IN_A_ROW) as f64 + 78.0,
                heights[..at / IN_A_ROW].iter().sum::<f64>() + 12.0,
            );
            panel(
                &mut svg,
                corner,
                (effect, &names[effect.parent]),
                Axis::over(&title, effects.iter().flat_map(shown)),
            );
        }
        let explained = equation
            .explained
            .map_or(String::new(), |share| format!(", which explain {:.0}% of it", 100.0 * share));
        let caption = format!("{} against its likely parents{explained}.", names[node]);
        figures.push(Figure::new(
            &format!("cell-{}-curves-{}", result.number, node + 1),
            caption,
            svg,
        ));
    }
    figures
}

fn groups(effect: &ParentEffect) -> &[String] {
    if effect.groups.len() <= MOST_GROUPS { &effect.groups } else { &[] }
}

fn panel(svg: &mut Svg, corner: Point, (effect, parent): (&ParentEffect, &str), y: Axis) {
    let (curve, is_joined) = (&effect.curve, effect.shape != Shape::Groups);
    // A date has a number, but only its label can be read.
    let number = |point: &CurvePoint| {
        point.value.filter(|_| is_joined && point.label.parse::<f64>().is_ok())
    };
    let (places, x) = match curve.iter().map(number).collect::<Option<Vec<_>>>() {
        Some(numbers) => (numbers.clone(), Axis::over(&shortened(parent), numbers).thinned(PLOT.0)),
        None => {
            let labels = Vec::from_iter(curve.iter().map(|point| shortened(&point.label)));
            (
                (0..curve.len()).map(|at| at as f64).collect(),
                Axis::of_labels(&shortened(parent), &labels, PLOT.0),
            )
        }
    };
    let plot = Plot::new(svg, corner, PLOT, x, y);
    let along = |height: &dyn Fn(&CurvePoint) -> f64| {
        Vec::from_iter(places.iter().zip(curve).map(|(&x, point)| plot.at((x, height(point)))))
    };
    let (means, low, high) = (
        along(&|point| point.mean),
        along(&|point| point.interval[0]),
        along(&|point| point.interval[1]),
    );
    if is_joined {
        svg.area(
            low.into_iter().chain(high.into_iter().rev()),
            "fill=\"#000\" fill-opacity=\"0.12\"",
        );
        svg.line(means, INK, 2.0, "");
    } else {
        low.into_iter().zip(high).for_each(|(low, high)| svg.line([low, high], INK, 1.5, ""));
        means.into_iter().for_each(|mean| svg.dot(mean, 3.0, INK, ""));
    }
    for (group, (label, colour)) in groups(effect).iter().zip(COLOURS).enumerate() {
        svg.line(along(&|point| point.in_groups[group]), colour, 1.5, DASHED);
        let place = (corner.0 - 40.0, corner.1 + PLOT.1 + 46.0 + LEGEND_LINE * group as f64);
        svg.legend(place, [(&*shortened(label), colour, DASHED)]);
    }
}
