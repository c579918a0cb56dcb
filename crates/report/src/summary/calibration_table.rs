//! Calibration over replicates, as a table.

use super::calibration::{Bin, UPPER_ENDS};
use super::groups::{Group, Labels};
use super::layout::{Block, Text};

pub fn describe(text: &mut Text, groups: &[Group], labels: &Labels) {
    let mut rows = vec![labels.header()];
    let named = rows[0].len();
    rows[0].extend(
        ["probability", "edges", "mean probability", "share true", "standard error"]
            .map(String::from),
    );
    for group in groups.iter().filter(|group| group.members.len() > 1) {
        for (at, end) in UPPER_ENDS.iter().enumerate() {
            let bins: Vec<_> =
                group.members.values().filter_map(|digest| digest.calibration.get(at)).collect();
            let mean = |value: fn(&Bin) -> f64| {
                bins.iter().map(|bin| value(bin)).sum::<f64>()
                    / bins.iter().map(|bin| bin.pairs).sum::<f64>()
            };
            let (pairs, expected, real) = (
                bins.iter().map(|bin| bin.pairs).sum::<f64>(),
                mean(|bin| bin.expected),
                mean(|bin| bin.real),
            );
            // The edges of one data set are not independent, so the error is taken between data sets.
            let squares: f64 = bins
                .iter()
                .map(|bin| (bin.real - bin.expected - (real - expected) * bin.pairs).powi(2))
                .sum();
            if pairs > 0.0 {
                let range = format!("{} to {end}", if at == 0 { 0.0 } else { UPPER_ENDS[at - 1] });
                let figures =
                    [expected, real, squares.sqrt() / pairs].map(|figure| format!("{figure:.4}"));
                rows.push(
                    [labels.of(&group.cell), vec![range, pairs.to_string()], figures.into()]
                        .concat(),
                );
            }
        }
    }
    if rows.len() > 1 {
        let about = "Calibration: how often the directed edges given a probability in each range were true.";
        text.say(about);
        text.0.push(Block::Table(named, rows));
    }
}
