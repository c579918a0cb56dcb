//! The best graph, drawn in its layers.

use std::collections::BTreeSet;

use hoppe_sampler::ScoredGraph;

use super::Figure;
use super::svg::{COLOURS, DASHED, Point, Svg, shortened, text_width};
use crate::summary::CellResult;

const WIDTH: f64 = 1000.0;
/// Room for the layers' labels.
const LEFT: f64 = 34.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Right,
    Reversed,
    False,
    Missed,
}

impl Verdict {
    const ALL: [Self; 4] = [Self::Right, Self::Reversed, Self::False, Self::Missed];

    /// Its label, colour and dashes.
    fn look(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Right => ("true edge", COLOURS[0], ""),
            Self::Reversed => ("reversed", COLOURS[4], ""),
            Self::False => ("false edge", COLOURS[1], "stroke-dasharray=\"9 2 2 2\""),
            Self::Missed => ("missed", COLOURS[9], DASHED),
        }
    }
}

/// Each node's centre and half its width.
struct Layout {
    boxes: Vec<(Point, f64)>,
    font: f64,
    /// The top and bottom of each layer.
    bands: Vec<(f64, f64)>,
}

/// A layer is ordered by where its nodes' neighbours are, and wraps into as many rows as it needs.
fn lay_out(graph: &ScoredGraph, labels: &[String]) -> Layout {
    let font = [13.0, 11.0, 9.0][[40, 150].partition_point(|&most| most < labels.len())];
    let mut layout = Layout {
        boxes: labels
            .iter()
            .map(|label| ((WIDTH / 2.0, 0.0), text_width(label, font) / 2.0 + 5.0))
            .collect(),
        font,
        bands: Vec::new(),
    };
    let (mut layers, mut neighbours) =
        (vec![Vec::new(); graph.layers()], vec![Vec::new(); labels.len()]);
    graph.layer().enumerate().for_each(|(node, layer)| layers[layer].push(node));
    graph
        .edges()
        .flat_map(|(from, to)| [(from, to), (to, from)])
        .for_each(|(node, other)| neighbours[node].push(other));
    for _ in 0..6 {
        layout.bands.clear();
        let mut y = 58.0;
        for layer in &mut layers {
            let boxes = &mut layout.boxes;
            let pull = |&node: &usize| {
                neighbours[node].iter().map(|&other| boxes[other].0.0).sum::<f64>()
                    / neighbours[node].len() as f64
            };
            layer.sort_by_cached_key(|node| {
                if neighbours[*node].is_empty() { i64::MAX } else { pull(node) as i64 }
            });
            let needed =
                |row: &[usize]| row.iter().map(|&node| 2.0 * boxes[node].1 + 6.0).sum::<f64>();
            // Dealt out like cards, so that every row keeps the order from left to right.
            let deal = |rows: usize| {
                (0..rows)
                    .map(|row| layer.iter().copied().skip(row).step_by(rows).collect::<Vec<_>>())
                    .collect::<Vec<_>>()
            };
            let rows = (1..=layer.len())
                .map(deal)
                .find(|rows| rows.iter().all(|row| needed(row) < 0.95 * (WIDTH - LEFT)))
                .unwrap_or_default();
            let gaps: Vec<_> = rows
                .iter()
                .map(|row| (WIDTH - LEFT - needed(row)) / row.len() as f64 + 6.0)
                .collect();
            let top = y;
            for (row, gap) in rows.iter().zip(gaps) {
                let mut x = LEFT + gap / 2.0;
                for &node in row {
                    boxes[node].0 = (x + boxes[node].1, y);
                    x += 2.0 * boxes[node].1 + gap;
                }
                y += 2.8 * font;
            }
            layout.bands.push((top - 2.0 * font, y - 0.8 * font));
            y += 5.0 * font;
        }
    }
    layout
}

pub fn figure(result: &CellResult, graph: &ScoredGraph) -> Figure {
    let labels: Vec<_> = result.names().iter().map(|name| shortened(name)).collect();
    let Layout { boxes, font, bands } = lay_out(graph, &labels);
    let mut svg = Svg::new(WIDTH, bands.last().map_or(0.0, |band| band.1) + 30.0);
    for (&(top, bottom), layer) in bands.iter().zip(1..) {
        svg.rectangle((0.0, top), (WIDTH, bottom - top), "rx=\"6\" fill=\"#f2f5f8\"");
        svg.upright_text(
            (14.0, (top + bottom) / 2.0),
            "middle",
            font.min(11.0),
            &format!("layer {layer}"),
        );
    }

    let truth: Option<BTreeSet<_>> =
        result.true_edges().map(|edges| edges.iter().copied().collect());
    let found: BTreeSet<_> = graph.edges().collect();
    let verdict = |(from, to)| match &truth {
        Some(truth) if truth.contains(&(to, from)) => Verdict::Reversed,
        Some(truth) if !truth.contains(&(from, to)) => Verdict::False,
        _ => Verdict::Right,
    };
    let missed = truth
        .iter()
        .flatten()
        .filter(|&&(from, to)| !found.contains(&(from, to)) && !found.contains(&(to, from)));
    let edges = missed
        .map(|&edge| (edge, Verdict::Missed, 0.15))
        .chain(found.iter().map(|&edge| (edge, verdict(edge), result.probability(edge))));
    let half_height = 0.85 * font;
    for ((from, to), verdict, chance) in edges {
        let (((x1, y1), _), ((x2, y2), half_width)) = (boxes[from], boxes[to]);
        // A missed edge may go sideways or up. Arrows spread along their target, so that they stay apart.
        let (leaves, arrives) =
            (if y2 >= y1 { 1.0 } else { -1.0 }, if y2 > y1 { 1.0 } else { -1.0 });
        let (y1, x2, tip) = (
            y1 + leaves * half_height,
            x2 + 0.7 * half_width * ((x1 - x2) / 250.0).tanh(),
            y2 - arrives * half_height,
        );
        let (y2, bend) =
            (tip - arrives * 0.55 * font, ((tip - y1).abs() / 2.5).clamp(1.5 * font, 60.0));
        let ((_, colour, dashes), width, wing) =
            (verdict.look(), font * (0.04 + 0.15 * chance), 0.3 * font);
        svg.raw(&format!(
            "<g opacity=\"0.8\"><path d=\"M{x1:.0} {y1:.0}C{x1:.0} {:.0} {x2:.0} {:.0} {x2:.0} {y2:.0}\" \
             fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\" {dashes}/>\
             <path d=\"M{x2:.0} {tip:.0}L{:.1} {y2:.0}h{:.1}z\" fill=\"{colour}\"/></g>",
            y1 + leaves * bend, y2 - arrives * bend, x2.round() - wing, 2.0 * wing
        ));
    }
    for (&((x, y), half_width), label) in boxes.iter().zip(&labels) {
        svg.rectangle(
            (x - half_width, y - half_height),
            (2.0 * half_width, 2.0 * half_height),
            "rx=\"5\" fill=\"#fff\" stroke=\"#555\"",
        );
        svg.text((x, y), "middle", font, label);
    }
    if truth.is_some() {
        svg.legend((LEFT, 14.0), Verdict::ALL.map(Verdict::look));
    }
    Figure::new(
        "graph",
        format!(
            "The best graph in its layers. An edge's width shows {}.",
            result.meaning_of_probability()
        ),
        svg,
    )
}
