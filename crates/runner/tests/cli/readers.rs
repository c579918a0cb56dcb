//! Untidy tables read as their clean twins do, ambiguous ones are refused, and damage never panics.

use std::io::Write;
use std::path::Path;

use hoppe_model::Dataset;
use hoppe_tables::knowledge::KnowledgeFile;
use hoppe_tables::network::NetworkFile;
use hoppe_tables::text::read_bytes;
use hoppe_tables::{NamedGraph, Reading, Result, Table};
use serde_json::json;

use crate::damage::survives;

const CLEAN: &str = "größe,dose,sick\nsmall,0.5,yes\nlarge,1,no\nsmall,1,no\nlarge,0.5,yes\n";

fn read(bytes: impl AsRef<[u8]>, options: serde_json::Value) -> Result<Dataset> {
    let (reading, preparation) =
        (serde_json::from_value(options.clone()), serde_json::from_value(options));
    let table = Table::parse(bytes.as_ref().into(), Path::new("mine.csv"), &reading.unwrap())?;
    Ok(Dataset::clone(table.prepare(&preparation.unwrap())?.0.data()))
}

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>, options: serde_json::Value) {
    let (found, clean) = (read(bytes, options).unwrap(), read(CLEAN, json!({})).unwrap());
    assert_eq!(found.variables(), clean.variables());
    assert!((0..3).all(|node| found.column(node) == clean.column(node)));
}

#[track_caller]
fn assert_refused(text: &str, options: serde_json::Value, words: &[&str]) {
    let message = read(text, options).expect_err("a refusal").to_string();
    assert!(words.iter().chain(&["mine.csv"]).all(|word| message.contains(word)), "{message}");
}

fn each_line(change: impl Fn(usize, &str) -> String) -> String {
    CLEAN.lines().enumerate().map(|(at, line)| change(at, line) + "\n").collect()
}

fn numbered(header: &str, row: impl Fn(usize) -> String) -> String {
    format!("{header}\n{}", (0..30).map(|at| row(at) + "\n").collect::<String>())
}

#[test]
fn separators_line_ends_and_margins_change_nothing() {
    let quoted = |line: &str| format!("\"{}\"", line.replace(',', "\" \""));
    for text in [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace("0.5", "\"0,5\""),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\r\n\r\n"),
        CLEAN.replace('ö', "o\u{308}").replace("small", "small\u{a0}"),
        CLEAN.trim_end().into(),
        format!("sep=:\n{}", CLEAN.replace(',', ":")),
        format!("\u{feff}Survey of 2026,,\n,,\n{CLEAN},,\n"),
        format!("# exported, with, four, commas\n{CLEAN}"),
        format!("{CLEAN}größe,dose,sick\nTotal,3,\n"),
        each_line(
            |at, line| if at == 0 { quoted(line) } else { format!("\"{at}\" {}", quoted(line)) },
        ),
        each_line(
            |at, line| if at == 0 { format!(",{line}") } else { format!("{},{line}", at - 1) },
        ),
        each_line(|_, line| format!(",{line}")),
    ] {
        println!("{text}");
        assert_clean(text, json!({}));
    }
}

#[test]
fn encodings_and_gzip_change_nothing() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(CLEAN.as_bytes()).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, gzip.finish().unwrap()).unwrap();
    let legacy = encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned();
    for bytes in [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        legacy,
        read_bytes(file.path()).unwrap(),
    ] {
        assert_clean(bytes, json!({}));
    }
    assert_clean(encoding_rs::MACINTOSH.encode(CLEAN).0, json!({ "encoding": "macintosh" }));
}

/// `CLEAN` from Polars, with a factor, a boolean, and a fifth row that has a null.
fn as_parquet() -> Vec<u8> {
    include_bytes!("../fixtures/doses.parquet").into()
}

fn as_xlsx() -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "A cover sheet").unwrap();
    let sheet = book.add_worksheet();
    sheet.write(1, 1, "Survey").unwrap();
    for (row, line) in (3..).zip(CLEAN.lines()) {
        for (column, field) in (1..).zip(line.split(',')) {
            match field.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, field).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn parquet_and_xlsx_read_as_csv_does() {
    assert_clean(as_xlsx(), json!({}));
    let data = read(as_parquet(), json!({})).unwrap();
    assert_eq!(data.variables()[..2], read(CLEAN, json!({})).unwrap().variables()[..2]);
    assert_eq!(data.column(2), [1, 0, 0, 1]);
}

#[test]
fn parquets_kinds_of_number_keep_their_values() {
    let bytes = include_bytes!("../fixtures/numbers.parquet");
    let table = Table::parse(bytes.into(), Path::new("x"), &Reading::default()).unwrap();
    let row =
        |row| table.frame.columns().iter().map(|column| column.label(row)).collect::<Vec<_>>();
    assert_eq!(
        [row(0), row(1)],
        [["4000000000", "-3", "0.5", "0.1", "-7"], ["1", "", "-3.0", "2.0", "300"]]
    );
}

#[test]
fn quotes_inside_fields_are_read_both_ways() {
    let data = read("a b\n\"5\\\" disk\" \"x \"\"y\"\"\"\n\"c:\\\" z\n", json!({})).unwrap();
    assert_eq!(data.variables()[0].states, ["5\" disk", "c:\\"]);
    assert_eq!(data.variables()[1].states, ["x \"y\"", "z"]);
}

#[test]
fn what_cannot_be_told_is_refused_with_its_place_and_its_option() {
    assert_refused("a,b,a\n1,2,3\n", json!({}), &["line 1", "columns 1 and 3"]);
    assert_refused("a,b,c\n1,2,3\n\n1,2\n1,2,3\n", json!({}), &["line 4", "2 fields"]);
    assert_refused("a,b\n1,2\n1,2,3\n1,2\n", json!({}), &["line 3", "3 fields"]);
    assert_refused("a,b\n1,2\n\"1,2\n1,2\n", json!({}), &["line 3", "quote"]);
    assert_refused("a,b;c\n1,2;3\n", json!({}), &["--separator"]);
    assert_refused("x,u\ny,v\nx,v\ny,u\n", json!({}), &["--header-line 0"]);
    assert_refused("a;b\n1,234;x\n999;y\n", json!({}), &["`a`", "--decimal"]);
    assert_refused(
        &numbered("a,b", |at| if at == 4 { "<5,x".into() } else { format!("{at}.5,x") }),
        json!({}),
        &["line 6", "`<5`", "--missing-values"],
    );
    assert_refused(
        "a,b\n1,\n2,\n1,x\n",
        json!({}),
        &["2 of the 3 rows", "`b` (2)", "--missing state"],
    );
    assert_refused("a,b\n1,x\n2,NA\n", json!({ "missing": "error" }), &["line 3", "`b`"]);
    assert_refused(CLEAN, json!({ "drop": ["sik"] }), &["`sik`", "`sick`"]);
    assert_refused(CLEAN, json!({ "states": { "sick": ["yes"] } }), &["line 3", "`no`"]);
    assert_refused("a,b\n", json!({}), &["no rows"]);
    assert_refused("", json!({}), &["empty"]);
}

#[test]
fn options_pick_columns_and_settle_states() {
    let states = |text: &str, options| {
        read(text, options)
            .unwrap()
            .variables()
            .iter()
            .map(|variable| variable.states.join(" "))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        states(
            CLEAN,
            json!({ "columns": ["sick", "dose"], "states": { "sick": ["No", "Yes", "unsure"] } })
        ),
        ["0.5 1", "No Yes unsure"]
    );
    assert_eq!(states("a,b\n1,NA\n2,x\n1,-9\n", json!({ "missing": "state" })), ["1 2", "-9 x NA"]);
    assert_eq!(
        states("a,b\n1,NA\n2,x\n3,-9\n", json!({ "missing_values": ["-9"] })),
        ["1 2", "NA x"]
    );
    assert_eq!(states("x,u\ny,v\nx,v\n", json!({ "header_line": 0 })), ["x y", "u v"]);
    assert_eq!(states("a,b\n2,3\n0,1\n1,0\n", json!({})), ["0 1", "0 1 2"]);
}

#[test]
fn measurements_are_binned_by_quantile_and_counters_are_left_out() {
    let data = read(
        numbered("n,kg,skewed", |at| format!("{},{},{}", at + 1, at * 7 % 30 * 3, at.max(7))),
        json!({}),
    )
    .unwrap();
    assert_eq!(data.variables()[0].states, ["<=27", "(27,57]", ">57"]);
    assert_eq!(
        (data.variables().len(), data.column(0).iter().filter(|&&bin| bin == 1).count()),
        (2, 10)
    );
}

#[test]
fn one_column_of_decimal_commas_is_not_taken_for_row_names() {
    assert_eq!(
        read(numbered("id;kg", |at| format!("p{at};{at},5")), json!({})).unwrap().variables()[0]
            .name,
        "kg"
    );
}

#[test]
fn interventions_are_read_by_name_or_position() {
    for set in [["", "b", "a", "none"], ["0", "2", "1.0", "NA"]] {
        let text =
            format!("a,b,by\nx,u,{}\ny,v,{}\nx,v,{}\ny,u,{}\n", set[0], set[1], set[2], set[3]);
        let data = read(text, json!({ "interventions": "by" })).unwrap();
        assert_eq!(
            [0, 1].map(|node| (0..4).filter(|&row| data.was_set(node, row)).collect::<Vec<_>>()),
            [[2], [1]]
        );
    }
    assert_refused("a,by\nx,0\ny,7\n", json!({ "interventions": "by" }), &["line 3", "`7`"]);
}

#[test]
fn damaged_tables_are_read_or_refused() {
    let measured = numbered("id,\"k,g\",by", |at| format!("p{at},{at}.5,0"));
    for sample in
        [CLEAN.into(), CLEAN.replace(',', " ").into(), measured.into(), as_parquet(), as_xlsx()]
    {
        survives(&sample, |bytes| read(bytes, json!({})).map(drop));
    }
}

#[test]
fn damaged_files_of_other_formats_are_read_or_refused() {
    for sample in [
        &include_bytes!("../fixtures/tables/garden.arff")[..],
        include_bytes!("../fixtures/formats/plain.feather"),
        include_bytes!("../fixtures/formats/data.csv.zip"),
        include_bytes!("../fixtures/formats/brotli.parquet"),
        include_bytes!("../fixtures/formats/decimal.parquet"),
        include_bytes!("../fixtures/formats/unused-level.parquet"),
    ] {
        survives(sample, |bytes| read(bytes, json!({})).map(drop));
    }
}

#[test]
fn damaged_networks_are_read_or_refused() {
    for sample in [
        include_str!("../fixtures/forms.bif"),
        include_str!("../fixtures/graphs/street.xdsl"),
        include_str!("../fixtures/graphs/street.xml"),
        include_str!("../fixtures/graphs/street.net"),
    ] {
        survives(sample.as_bytes(), |bytes| {
            let file = NetworkFile::parse(String::from_utf8_lossy(&bytes).into(), Path::new("x"))?;
            Ok(file
                .network(&mut Vec::new())?
                .sample(5, &mut hoppe_model::Random::new(1))
                .map(drop)?)
        });
    }
}

#[test]
fn damaged_graphs_are_read_or_refused() {
    for sample in [
        "from,to\na,b\nb,c\n",
        ",a,b\na,0,1\nb,0,0\n",
        "[a][b|a][c|a:b]",
        "a,b\n0,-1\n1,0\n",
        "Variable 1,Dependency,Variable 2\na,->,b\n",
        include_str!("../fixtures/graphs/street.dot"),
        include_str!("../fixtures/graphs/street-tetrad.txt"),
    ] {
        survives(sample.as_bytes(), |bytes| {
            let graph = NamedGraph::parse(bytes, Path::new("x"))?;
            graph.on(&graph.names().collect::<Vec<_>>(), "it").map(drop)
        });
    }
}

#[test]
fn damaged_knowledge_is_read_or_refused() {
    for sample in [
        include_str!("../fixtures/graphs/knowledge.txt"),
        include_str!("../fixtures/graphs/knowledge.json"),
    ] {
        survives(sample.as_bytes(), |bytes| {
            let file =
                KnowledgeFile::parse(String::from_utf8_lossy(&bytes).into(), Path::new("x"))?;
            file.add_to(&mut Default::default(), &["rain", "wet", "slip", "weekend"]).map(drop)
        });
    }
}
