//! What was adjusted for, the hidden factors, and the links that an unmeasured cause makes, in words.

use hoppe_learn::Factor;
use hoppe_learn::words::{counted, listed};

use super::layout::{Block, Text};
use crate::cell::CellResult;

/// Of each factor's variables. The table `factors` has them all.
const MOST_NAMED: usize = 12;

/// What the links are given, in a sentence or two. `None` if that is nothing.
pub fn in_words(result: &CellResult) -> Option<String> {
    let (fit, mut sentences) = (&result.fit, Vec::new());
    for &node in fit.adjusted() {
        let children =
            fit.links().iter().filter(|link| link.from == node && link.probability > 0.5).count();
        let name = listed([&result.names()[node]]);
        sentences.push(format!(
            "Adjusted for {name}, which is likely to act on {}.",
            counted(children, "variable")
        ));
    }
    match fit.factors().len() {
        0 => (),
        1 => sentences.push(
            "The model has 1 hidden factor: an unmeasured cause that many variables share, such as a batch or a size."
                .into(),
        ),
        count => sentences.push(format!(
            "The model has {count} hidden factors: unmeasured causes that many variables share, such as a \
             batch or a size."
        )),
    }
    (!sentences.is_empty()).then(|| sentences.join(" ") + " The links are those that remain.")
}

pub fn describe(text: &mut Text, result: &CellResult) {
    in_words(result).into_iter().for_each(|words| text.say(words));
    let list = |(number, factor): (usize, &Factor)| {
        let moved = factor.moved();
        let named = moved.iter().take(MOST_NAMED);
        let mut names = Vec::from_iter(
            named.map(|&(node, loading)| format!("{} {loading:+.2}", result.names()[node])),
        );
        names.extend(
            (moved.len() > MOST_NAMED).then(|| format!("and {} more", moved.len() - MOST_NAMED)),
        );
        names.extend(moved.is_empty().then(|| "no variable clearly".into()));
        (
            format!("factor {number} ({:.0}% of the variance) moves", 100.0 * factor.explained()),
            names,
        )
    };
    if !result.fit.factors().is_empty() {
        text.0.push(Block::Lists((1..).zip(result.fit.factors()).map(list).collect()));
        text.say(format!(
            "Each number is a loading: the correlation with the factor. Those under {} in size are left out. The \
             data cannot tell a factor from a dense web of direct links; --factors 0 shows that web.",
            Factor::SALIENT
        ));
    }
}
