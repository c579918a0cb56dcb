//! The native routines of the R package, which only move values between R and the runner.
#![cfg(feature = "r")]
// extendr's macros make public items of their own.
#![allow(missing_docs)]

use std::sync::Arc;

use extendr_api::prelude::*;
use hoppe_runner::embed::{Call, Cells, Given, GivenCells, Handle, Series};
use serde_json::Value;

type HandlePointer = ExternalPtr<Arc<Handle>>;

#[extendr]
fn handle_on_disk(dir: &str) -> HandlePointer {
    ExternalPtr::new(Handle::on_disk(dir.into()))
}

/// `files` is a named list of raw vectors.
#[extendr]
fn handle_in_memory(files: List) -> HandlePointer {
    let named = |(name, bytes): (&str, Robj)| Some((name.into(), bytes.as_raw_slice()?.into()));
    ExternalPtr::new(Handle::in_memory(files.iter().filter_map(named)))
}

#[extendr]
fn files_of_handle(handle: HandlePointer) -> List {
    let files = handle.files();
    List::from_pairs(Vec::from_iter(
        files.iter().map(|(name, bytes)| (name.as_str(), Raw::from_bytes(bytes).into())),
    ))
}

/// One that `readRDS` restored points at nothing.
#[extendr]
fn is_live_handle(handle: Robj) -> bool {
    HandlePointer::try_from(handle).is_ok_and(|pointer| pointer.try_addr().is_ok())
}

/// `handle` may be `NULL`. `columns` is `NULL`, or a named list in which each is numbers; or a list of a kind, labels
/// and codes; or a list of numbers, those of them that have labels, and the labels.
#[extendr]
fn start_call(request: Robj, handle: Robj, columns: Robj) -> ExternalPtr<Call> {
    let named =
        |all: List| all.iter().map(|(name, column)| (name.into(), taken(&column))).collect();
    let given = columns.as_list().filter(|_| !columns.is_null()).map(named).map(Given::Columns);
    let handle = HandlePointer::try_from(handle).ok().map(|pointer| Arc::clone(&pointer));
    ExternalPtr::new(Call::start(to_json(&request), handle, given))
}

/// A list of `news` and `is_done`, and then of `value` and `table`.
#[extendr]
fn wait_for_call(call: ExternalPtr<Call>, seconds: f64) -> List {
    let (news, reply) = call.wait(seconds);
    let (is_done, reply) = (reply.is_some(), reply.unwrap_or_default());
    let columns = reply
        .rows
        .iter()
        .flat_map(|rows| &rows.0)
        .map(|series| (series.name.as_str(), handed(series)));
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
    let parts: Vec<_> = column.as_list().map(|parts| parts.values().collect()).unwrap_or_default();
    match &parts[..] {
        [values, labelled, labels] if values.is_real() => {
            let labels = labels.as_str_iter().into_iter().flatten().map(Into::into);
            let labels = labelled.as_real_vector().into_iter().flatten().zip(labels).collect();
            GivenCells::Labelled(values.as_real_vector().unwrap_or_default(), labels)
        }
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
        let is_present = |row: usize| series.present.as_ref().is_none_or(|present| present[row]);
        all.enumerate().map(|(row, item)| is_present(row).then(|| value(item))).collect()
    }
    match &series.cells {
        Cells::Int(all) => each(all.iter(), series, |&item| item).into(),
        Cells::Long(all) => each(all.iter(), series, |&item| item as f64).into(),
        Cells::Float(all) => each(all.iter(), series, |&item| item).into(),
        Cells::Flag(all) => each(all.iter(), series, |&item| item).into(),
        Cells::Text(_, ends) => {
            each(0..ends.len(), series, |row| series.text(row).unwrap_or_default()).into()
        }
    }
}

/// A named list is an object, and a vector of one element is that element.
fn to_json(value: &Robj) -> Value {
    if let Some(list) = value.as_list().filter(|_| !value.is_null()) {
        return match value.names() {
            Some(_) => Value::Object(
                list.iter().map(|(name, item)| (name.into(), to_json(&item))).collect(),
            ),
            None => list.values().map(|item| to_json(&item)).collect(),
        };
    }
    let number = |&item: &f64| {
        if item.fract() == 0.0 && item.abs() < 9e15 { (item as i64).into() } else { item.into() }
    };
    let flag = |item: &Rbool| Value::from((!item.is_na()).then(|| item.is_true()));
    let items: Option<Vec<Value>> = None
        .or_else(|| Some(value.as_str_iter()?.map(Value::from).collect()))
        .or_else(|| Some(value.as_logical_slice()?.iter().map(flag).collect()))
        .or_else(|| Some(value.as_integer_slice()?.iter().map(|&item| item.into()).collect()))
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
            fields.iter().map(|(name, item)| (name.as_str(), from_json(item))),
        ))
        .into(),
    }
}

extendr_module! {
    mod hoppe;
    fn handle_on_disk;
    fn handle_in_memory;
    fn files_of_handle;
    fn is_live_handle;
    fn start_call;
    fn wait_for_call;
    fn cancel_call;
}
