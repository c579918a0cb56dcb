//! The tables of the variables, of the factors that move them, and of each one's equation.

use hoppe_learn::ParentEffect;
use hoppe_report::cell::CellResult;

use super::table::ResultTable;
use crate::store::Column::{Float, Int, Text};
use crate::store::row;

pub fn variables() -> ResultTable {
    let columns = [
        ("variable", Text),
        ("type", Text),
        ("parents", Float),
        ("children", Float),
        ("explained", Float),
        ("misfit", Text),
    ];
    ResultTable::new("variables", &columns, |_, result, push| {
        for (node, (name, [parents, children])) in
            result.fit.variables().iter().zip(result.degrees()).enumerate()
        {
            let equation = result.fit.equations().get(node);
            push(&row![
                name.as_str(),
                equation.map(|equation| equation.kind.as_str()),
                parents,
                children,
                equation.and_then(|equation| equation.explained),
                equation.and_then(|equation| equation.misfit.as_deref())
            ]);
        }
        for name in result.facts.iter().flat_map(|facts| &facts.screened_out) {
            push(&row![name.as_str(), "screened out", 0.0, 0.0, None::<f64>, None::<&str>]);
        }
    })
}

pub fn factors() -> ResultTable {
    let columns = [("factor", Int), ("variable", Text), ("loading", Float)];
    ResultTable::new("factors", &columns, |_, result, push| {
        for (number, factor) in (1usize..).zip(result.fit.factors()) {
            for (name, &loading) in result.names().iter().zip(&factor.loadings) {
                push(&row![number, name.as_str(), loading]);
            }
        }
    })
}

pub fn equations() -> ResultTable {
    let columns = [
        ("variable", Text),
        ("parent", Text),
        ("state", Text),
        ("from", Text),
        ("to", Text),
        ("change", Float),
        ("low", Float),
        ("high", Float),
        ("slope", Float),
        ("shape", Text),
        ("depends_on", Text),
    ];
    ResultTable::new("equations", &columns, |_, result, push| {
        for ([variable, parent], effect) in effects(result) {
            let [from, to] = effect.between.map(|at| effect.curve[at].label.as_str());
            push(&row![
                variable,
                parent,
                effect.state.as_deref(),
                from,
                to,
                effect.change,
                effect.interval[0],
                effect.interval[1],
                effect.slope(),
                effect.shape.name(),
                effect.depends_on.map(|node| result.names()[node].as_str())
            ]);
        }
    })
}

pub fn curves() -> ResultTable {
    let columns = [
        ("variable", Text),
        ("parent", Text),
        ("state", Text),
        ("label", Text),
        ("value", Float),
        ("mean", Float),
        ("low", Float),
        ("high", Float),
    ];
    ResultTable::new("curves", &columns, |_, result, push| {
        for ([variable, parent], effect) in effects(result) {
            for point in &effect.curve {
                let ([low, high], state) = (point.interval, effect.state.as_deref());
                push(&row![
                    variable,
                    parent,
                    state,
                    point.label.as_str(),
                    point.value,
                    point.mean,
                    low,
                    high
                ]);
            }
        }
    })
}

/// Each with the names of its variable and its parent.
fn effects(result: &CellResult) -> impl Iterator<Item = ([&str; 2], &ParentEffect)> {
    result.fit.equations().iter().zip(result.names()).flat_map(move |(equation, name)| {
        equation
            .effects
            .iter()
            .map(move |effect| ([name.as_str(), &result.names()[effect.parent]], effect))
    })
}
