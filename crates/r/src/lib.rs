//! The native routines of the R package, which only move values between R and the runner.
#![cfg(feature = "r")]
// extendr's macros make public items of their own.
#![allow(missing_docs)]

use extendr_api::prelude::*;
use hoppe_runner::embed::{Call, Cells, Given, GivenCells, Series};
use serde_json::Value;

/// `columns` is `NULL`, or a named list of numbers, or of lists of a kind, labels and codes.
#[extendr]
fn start_call(request: Robj, columns: Robj) -> ExternalPtr<Call> {
    let named = |all: List| all.iter().map(|(name, own)| (name.into(), taken(&own))).collect();
    let given = columns.as_list().filter(|_| !columns.is_null()).map(named).map(Given::Columns);
    ExternalPtr::new(Call::start(to_json(&request), given))
}

/// A list of `news` and `is_done`, and then of `value` and `table`.
#[extendr]
fn wait_for_call(call: ExternalPtr<Call>, seconds: f64) -> List {
    let (news, reply) = call.wait(seconds);
    let (is_done, reply) = (reply.is_some(), reply.unwrap_or_default());
    let columns =
        reply.rows.iter().flat_map(|rows| &rows.0).map(|own| (own.name.as_str(), handed(own)));
    let table = List::from_pairs(Vec::from_iter(columns));
    list!(
        news = from_json(&news),
        is_done = is_done,
        value = from_json(&reply.value),
        table = table
    )
}

#[extendr]
fn cancel_call(call: ExternalPtr<Call>) {
    call.cancel();
}

fn taken(column: &Robj) -> GivenCells {
    let parts: Vec<_> = column.as_list().map(|own| own.values().collect()).unwrap_or_default();
    match &parts[..] {
        [kind, labels, codes] => GivenCells::Coded {
            kind: kind.as_str().unwrap_or_default().into(),
            labels: labels.as_str_iter().into_iter().flatten().map(Into::into).collect(),
            codes: codes.as_integer_vector().unwrap_or_default(),
        },
        _ => GivenCells::Numbers(column.as_real_vector().unwrap_or_default()),
    }
}

/// R has no integers of 64 bits, so those become doubles.
fn handed(series: &Series) -> Robj {
    fn each<T, U>(
        all: impl Iterator<Item = T>,
        series: &Series,
        value: impl Fn(T) -> U,
    ) -> Vec<Option<U>> {
        let is_present = |row: usize| series.present.as_ref().is_none_or(|own| own[row]);
        all.enumerate().map(|(row, own)| is_present(row).then(|| value(own))).collect()
    }
    match &series.cells {
        Cells::Int(all) => each(all.iter(), series, |&own| own).into(),
        Cells::Long(all) => each(all.iter(), series, |&own| own as f64).into(),
        Cells::Float(all) => each(all.iter(), series, |&own| own).into(),
        Cells::Flag(all) => each(all.iter(), series, |&own| own).into(),
        Cells::Text(_, ends) => {
            each(0..ends.len(), series, |row| series.text(row).unwrap_or_default()).into()
        }
    }
}

/// A named list is an object, and a vector of one element is that element.
fn to_json(value: &Robj) -> Value {
    if let Some(list) = value.as_list().filter(|_| !value.is_null()) {
        return match value.names() {
            Some(_) => {
                Value::Object(list.iter().map(|(name, own)| (name.into(), to_json(&own))).collect())
            }
            None => list.values().map(|own| to_json(&own)).collect(),
        };
    }
    let number = |&own: &f64| {
        if own.fract() == 0.0 && own.abs() < 9e15 { (own as i64).into() } else { own.into() }
    };
    let flag = |own: &Rbool| Value::from((!own.is_na()).then(|| own.is_true()));
    let items: Option<Vec<Value>> = None
        .or_else(|| Some(value.as_str_iter()?.map(Value::from).collect()))
        .or_else(|| Some(value.as_logical_slice()?.iter().map(flag).collect()))
        .or_else(|| Some(value.as_integer_slice()?.iter().map(|&own| own.into()).collect()))
        .or_else(|| Some(value.as_real_slice()?.iter().map(number).collect()));
    match items {
        Some(mut items) if items.len() == 1 => items.remove(0),
        items => items.into(),
    }
}

/// An array of one type is a vector.
fn from_json(value: &Value) -> Robj {
    fn all<'a, T>(items: &'a [Value], as_one: fn(&'a Value) -> Option<T>) -> Option<Vec<T>> {
        items.iter().map(as_one).collect()
    }
    match value {
        Value::Null => ().into(),
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => number.as_f64().into(),
        Value::String(text) => text.as_str().into(),
        Value::Array(items) => None
            .or_else(|| all(items, Value::as_str).map(Robj::from))
            .or_else(|| all(items, Value::as_f64).map(Robj::from))
            .or_else(|| all(items, Value::as_bool).map(Robj::from))
            .unwrap_or_else(|| {
                List::from_values(Vec::from_iter(items.iter().map(from_json))).into()
            }),
        Value::Object(fields) => List::from_pairs(Vec::from_iter(
            fields.iter().map(|(name, own)| (name.as_str(), from_json(own))),
        ))
        .into(),
    }
}

extendr_module! {
    mod hoppe;
    fn start_call;
    fn wait_for_call;
    fn cancel_call;
}
