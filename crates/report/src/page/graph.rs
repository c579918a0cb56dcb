//! Graphs in their layers: the likely links, and the best graph against the truth.

use std::collections::BTreeSet;

use hoppe_learn::Link;
use hoppe_model::{Dag, Layering};
use hoppe_sampler::ScoredGraph;
use serde_json::{Value, json};

use super::Figure;
use super::drawing::{ARROW, BOX_HEIGHT, Curve, Drawing, FONT};
use super::svg::{COLOURS, DASHED, Point, Svg};
use crate::cell::CellResult;
use crate::escape::html;

/// The links from here up are drawn at first.
pub const LIKELY: f64 = 0.5;

/// The search for few crossings, in the drawing that opens a report and in any other. On HEPAR II both beat
/// Graphviz, and ten times the first gains little.
const THOROUGH: usize = 4_000_000;
const BRIEF: usize = 400_000;

/// A label, a colour and dashes. No two differ in colour alone.
type Look = (&'static str, &'static str, &'static str);
const SETTLED: Look = ("link", COLOURS[0], "");
const UNSETTLED: Look = ("not settled", COLOURS[1], DASHED);
const RIGHT: Look = ("true edge", COLOURS[0], "");
const REVERSED: Look = ("reversed", COLOURS[4], "stroke-dasharray=\"1.5 2\"");
const FALSE: Look = ("false edge", COLOURS[1], "stroke-dasharray=\"9 2 2 2\"");
const MISSED: Look = ("missed", COLOURS[9], DASHED);

struct Stroke {
    look: Look,
    probability: f64,
    has_arrow: bool,
    lag: usize,
}

/// The links of a cell that may be shown, the likeliest first, and the layers that they are shown in.
pub struct Links<'a> {
    names: &'a [String],
    adjusted: &'a [usize],
    pub all: Vec<Link>,
    /// The two variables of each.
    pub ends: Vec<(usize, usize)>,
    /// The consensus's own layers. A variable that it leaves alone is in its likeliest.
    pub layers: Vec<usize>,
    /// Whether the layers are a finding, and not only a way to lay the links out.
    pub has_layers: bool,
}

impl<'a> Links<'a> {
    pub fn new(result: &'a CellResult) -> Self {
        let (fit, nodes) = (&result.fit, result.names().len());
        let mut all = Vec::from_iter(result.links().copied());
        all.retain(|link| link.probability >= Link::LEAST_MEASURED);
        all.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let likely = all.partition_point(|link| link.probability >= LIKELY);
        // More faint links than this could not be told apart.
        all.truncate(likely + nodes.max(100));
        let mut consensus = fit.consensus();
        for from in fit.adjusted().iter().copied().chain(fit.variables().len()..nodes) {
            (0..nodes).for_each(|to| consensus.set_edge_unchecked(from, to, false));
        }
        let ends = Vec::from_iter(all.iter().map(|link| result.ends(link)));
        // A lagged link runs down the drawing too, unless it closes a loop.
        for (&(from, to), _) in
            ends.iter().zip(&all[..likely]).filter(|(ends, link)| link.lag > 0 && ends.0 != ends.1)
        {
            let edges = consensus.edges().chain([(from, to)]);
            consensus = Dag::from_edges(nodes, edges).unwrap_or(consensus);
        }
        let (mut layers, mut chances) =
            (Layering::minimal(&consensus).as_slice().to_vec(), vec![0.0; nodes]);
        consensus.edges().for_each(|(from, to)| (chances[from], chances[to]) = (2.0, 2.0));
        let last = layers.iter().copied().max().unwrap_or(0).max(1);
        for place in &fit.pooled().layers {
            if place.probability > chances[place.node] {
                (layers[place.node], chances[place.node]) =
                    (place.layer.saturating_sub(result.first_layer()).min(last), place.probability);
            }
        }
        Self {
            names: fit.variables(),
            ends,
            adjusted: fit.adjusted(),
            all,
            layers,
            has_layers: result.has_layers(),
        }
    }

    pub fn likely(&self) -> &[Link] {
        &self.all[..self.all.partition_point(|link| link.probability >= LIKELY)]
    }

    /// The variables that have no likely link.
    pub fn unlinked(&self) -> Vec<&str> {
        let linked: BTreeSet<_> =
            self.ends[..self.likely().len()].iter().flat_map(|&(from, to)| [from, to]).collect();
        (0..self.names.len())
            .filter(|node| !linked.contains(node) && !self.adjusted.contains(node))
            .map(|node| &*self.names[node])
            .collect()
    }

    fn drawing(&self, links: &[Link]) -> Drawing {
        let work = if links.len() == self.likely().len() { THOROUGH } else { BRIEF };
        Drawing::new(self.names, &self.layers, &self.ends[..links.len()], work)
    }

    /// A drawing of the `count` likeliest links.
    pub fn svg(&self, count: usize) -> Svg {
        let links = &self.all[..count];
        let stroke = |link: &Link| Stroke {
            look: if link.settled == Some(false) { UNSETTLED } else { SETTLED },
            probability: link.probability,
            has_arrow: link.arrow.is_some(),
            lag: link.lag,
        };
        let mut svg =
            paint(&self.drawing(links), self.names, self.has_layers, links.iter().map(stroke));
        let has_unsettled = links.iter().any(|link| link.settled == Some(false));
        let has_lags = links.iter().any(|link| link.lag > 0);
        let words = if has_lags {
            "Wider is surer. A number is a lag, in steps."
        } else {
            "Wider is surer. No arrow, no direction shown."
        };
        svg.text(
            (6.0, 11.0),
            "start",
            11.0,
            if links.is_empty() { "No link is more likely than not." } else { words },
        );
        svg.legend((300.0, 11.0), has_unsettled.then_some(UNSETTLED));
        svg
    }

    /// The likely links as lines and boxes, for a program with a plotter of its own.
    pub fn as_json(&self) -> Value {
        let drawing = self.drawing(self.likely());
        let node = |(place, label): (&Option<(Point, Point)>, &String)| {
            let ((x, y), (width, height)) = (*place)?;
            Some(json!({ "label": label, "x": x, "y": y, "width": width, "height": height }))
        };
        let link = |(link, route): (&Link, &Vec<Curve>)| {
            let points = route
                .iter()
                .flat_map(|curve| (0..=8).map(|step| point_on(curve, f64::from(step) / 8.0)));
            let (x, y): (Vec<_>, Vec<_>) = points.unzip();
            let directed = link.arrow.is_some();
            json!({ "x": x, "y": y, "probability": link.probability, "directed": directed, "lag": link.lag })
        };
        json!({
            "width": drawing.size.0,
            "height": drawing.size.1,
            "nodes": drawing.boxes.iter().zip(&drawing.labels).filter_map(node).collect::<Value>(),
            "links": self.likely().iter().zip(&drawing.routes).map(link).collect::<Value>(),
            "unlinked": self.unlinked(),
        })
    }
}

fn point_on(curve: &Curve, at: f64) -> Point {
    let rest = 1.0 - at;
    let weights = [rest * rest * rest, 3.0 * rest * rest * at, 3.0 * rest * at * at, at * at * at];
    curve
        .iter()
        .zip(weights)
        .fold((0.0, 0.0), |(x, y), (point, weight)| (x + weight * point.0, y + weight * point.1))
}

/// The best graph. If there is a truth, every edge has its direction, and a look for how it stands to that.
pub fn best(result: &CellResult, graph: &ScoredGraph) -> Figure {
    let truth: Option<BTreeSet<_>> =
        result.true_edges().map(|edges| edges.iter().copied().collect());
    let is_drawn = |(from, _): &(usize, usize)| {
        (truth.is_some() || !result.fit.adjusted().contains(from))
            && result.fit.variable_of(*from).is_some()
    };
    let found: BTreeSet<_> = graph.edges().filter(is_drawn).collect();
    let look = |(from, to)| match &truth {
        Some(truth) if truth.contains(&(to, from)) => REVERSED,
        Some(truth) if !truth.contains(&(from, to)) => FALSE,
        _ => RIGHT,
    };
    let is_missed = |&&(from, to): &&(usize, usize)| {
        !found.contains(&(from, to)) && !found.contains(&(to, from))
    };
    let missed = truth.iter().flatten().filter(is_missed).map(|&edge| (edge, MISSED, 0.1));
    let all: Vec<_> = found
        .iter()
        .map(|&edge| (edge, look(edge), result.probability(edge)))
        .chain(missed)
        .collect();
    let edges: Vec<_> = all.iter().map(|stroke| stroke.0).collect();
    let drawing = Drawing::new(result.names(), &Vec::from_iter(graph.layer()), &edges, BRIEF);
    let arrows = result.fit.links().iter().filter(|link| link.arrow.is_some());
    let arrows: BTreeSet<_> = arrows.map(|link| (link.from, link.to)).collect();
    let stroke = |&(edge, look, probability): &(_, Look, f64)| Stroke {
        look,
        probability,
        has_arrow: truth.is_some() || arrows.contains(&edge),
        lag: 0,
    };
    let has_layers = truth.is_some() || result.has_layers();
    let mut svg = paint(&drawing, result.names(), has_layers, all.iter().map(stroke));
    match truth {
        Some(_) => svg.legend((6.0, 11.0), [RIGHT, REVERSED, FALSE, MISSED]),
        None => svg.text((6.0, 11.0), "start", 11.0, "No arrow, no direction shown."),
    }
    let (meaning, alone) = (
        result.meaning_of_probability(),
        drawing.boxes.iter().filter(|place| place.is_none()).count(),
    );
    let note = if alone > 0 {
        format!(" Variables without an edge are left out: {alone}.")
    } else {
        String::new()
    };
    Figure::new(
        "graph",
        format!(
            "The best graph{}. An edge's width shows {meaning}.{note}",
            if has_layers { " in its layers" } else { "" }
        ),
        svg,
    )
}

fn paint(
    drawing: &Drawing,
    names: &[String],
    has_layers: bool,
    strokes: impl Iterator<Item = Stroke>,
) -> Svg {
    let mut svg = Svg::new(drawing.size.0, drawing.size.1);
    svg.raw("<g class=\"bands\">");
    for (&(corner, size), layer) in drawing.bands.iter().zip(1..).filter(|_| has_layers) {
        svg.rectangle(corner, size, "rx=\"6\" fill=\"#f0f3f7\"");
        match drawing.is_sideways {
            true => svg.text(
                (corner.0 + size.0 / 2.0, corner.1 + 10.0),
                "middle",
                11.0,
                &format!("layer {layer}"),
            ),
            false => {
                svg.text((6.0, corner.1 + size.1 / 2.0), "start", 11.0, &format!("layer {layer}"))
            }
        }
    }
    svg.raw("</g>");
    for (number, (route, stroke)) in drawing.routes.iter().zip(strokes).enumerate() {
        svg.raw(&format!("<g class=\"link\" data-link=\"{number}\">{}</g>", line(route, &stroke)));
    }
    for (node, place) in drawing.boxes.iter().enumerate() {
        let Some((centre, (width, height))) = *place else { continue };
        svg.raw(&format!(
            "<g class=\"node\" data-node=\"{node}\"><title>{}</title>",
            html(&names[node])
        ));
        let corner = (centre.0 - width / 2.0, centre.1 - height / 2.0);
        svg.rectangle(
            corner,
            (width, height),
            &format!("rx=\"{}\" fill=\"#fff\" stroke=\"#555\"", BOX_HEIGHT / 4.0),
        );
        svg.text(centre, "middle", FONT, &drawing.labels[node]);
        svg.raw("</g>");
    }
    svg
}

fn line(
    route: &[Curve],
    &Stroke { look: (_, colour, dashes), probability, has_arrow, lag }: &Stroke,
) -> String {
    let [before, .., tip] = route[route.len() - 1];
    let length = (tip.0 - before.0).hypot(tip.1 - before.1);
    let (dx, dy) = (ARROW * (tip.0 - before.0) / length, ARROW * (tip.1 - before.1) / length);
    let shown =
        |(x, y): Point| format!("{} {}", (10.0 * x).round() / 10.0, (10.0 * y).round() / 10.0);
    let mut path = format!("M{}", shown(route[0][0]));
    for (at, &[start, first, second, end]) in route.iter().enumerate() {
        // The line stops inside the arrow, which keeps its point sharp.
        let end = if has_arrow && at + 1 == route.len() {
            (end.0 - 0.7 * dx, end.1 - 0.7 * dy)
        } else {
            end
        };
        path += &match at % 2 == 0 || start == first {
            true => format!("L{}", shown(end)),
            false => format!("C{} {} {}", shown(first), shown(second), shown(end)),
        };
    }
    let width = 0.5 + 2.1 * probability * probability;
    let mut markup = format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.2}\" {dashes}/>"
    );
    if has_arrow {
        let wings = [0.5, -0.5].map(|side| shown((tip.0 - dx + side * dy, tip.1 - dy - side * dx)));
        markup += &format!(
            "<polygon points=\"{} {} {}\" fill=\"{colour}\"/>",
            shown(tip),
            wings[0],
            wings[1]
        );
    }
    if lag > 0 {
        // Links between the same two variables have their lags at different places.
        let (x, y) = point_on(&route[route.len() / 2], [0.5, 0.3, 0.7][(lag - 1) % 3]);
        markup += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"middle\" font-size=\"11\" stroke=\"#fff\" \
             stroke-width=\"3\" paint-order=\"stroke\">{lag}</text>"
        );
    }
    markup
}
