use hoppe_learn::model::{Dataset, Random, VariableType};
use hoppe_learn::{Coding, Column, Frame, Missing, NoteKind, Preparation, Prepared};

fn prepared(columns: impl IntoIterator<Item = Column>, options: &Preparation) -> Prepared {
    Prepared::new(Frame::new(columns).unwrap(), options).unwrap()
}

fn states(table: &Prepared, node: usize) -> &[String] {
    &table.data().variables()[node].states
}

#[test]
fn each_type_of_column_keeps_its_meaning() {
    let doses = ["low", "mid", "high"];
    let table = prepared(
        [
            Column::ordered_categories("dose", doses, ["high", "low", "low"]),
            // Namibia, and no gap.
            Column::categories("country", ["NA", "ZA"], ["NA", "ZA", "NA"]),
            Column::numbers("visits", [10.0, 2.0, 2.0]),
            Column::flags("ill", [true, false, true]),
        ],
        &Preparation::default(),
    );
    assert_eq!((table.data().rows(), table.notes()), (3, &[][..]));
    assert_eq!(
        (states(&table, 0), &table.codings()[0]),
        (&doses.map(String::from)[..], &Coding::OrderedLabels)
    );
    assert_eq!(table.data().column(0), [2, 0, 0]);
    assert_eq!(states(&table, 1), ["NA", "ZA"]);
    assert_eq!(table.codings()[2], Coding::Numbers(vec![2.0, 10.0]));
    assert_eq!(states(&table, 3), ["false", "true"]);
}

#[test]
fn decisions_are_values_that_name_their_column() {
    let ids: Vec<_> = (0..31).map(|row| format!("P{row}")).collect();
    let weights = (0..31).map(|row| Some(50.5 + f64::from(row * 7 % 30)).filter(|_| row < 30));
    let columns =
        [Column::text("id", ids.iter().map(String::as_str)), Column::numbers("kg", weights)];
    let table = prepared(columns.clone(), &Preparation::default());
    let notes: Vec<_> =
        table.notes().iter().map(|note| (note.kind, note.column.as_deref())).collect();
    assert_eq!(
        notes,
        [
            (NoteKind::Identifier, Some("id")),
            (NoteKind::RowsDropped, Some("kg")),
            (NoteKind::Binned, Some("kg"))
        ]
    );
    assert_eq!(table.codings(), [Coding::Bins(vec![59.5, 69.5])]);

    let mut options = Preparation::default();
    options.missing = Some(Missing::State);
    let table = prepared(columns, &options);
    assert_eq!((table.data().rows(), states(&table, 0).len()), (31, 4));
}

#[test]
fn states_have_an_order_by_their_numbers_or_their_words() {
    let mut options = Preparation::default();
    options.missing = Some(Missing::State);
    let ranks =
        |labels: &[&str]| prepared([Column::text("x", labels.iter().copied())], &options).ranks(0);
    assert_eq!(ranks(&["10", "9", ""]), Some(vec![Some(0.0), Some(1.0), None]));
    // The states themselves are in alphabetical order.
    assert_eq!(ranks(&["low", "High", "medium"]), Some(vec![Some(4.0), Some(2.0), Some(3.0)]));
    assert_eq!(ranks(&["Yes", "no"]), Some(vec![Some(0.0), Some(1.0)]));
    assert_eq!(ranks(&["female", "male"]), None);
    assert_eq!(ranks(&["no", "yes", "unsure"]), None);
}

/// A column of each sort, with missing values in `pain`.
fn typed_table() -> Prepared {
    let cycled = |labels: [&'static str; 3]| labels.into_iter().cycle().take(30);
    let columns = [
        Column::text("colour", cycled(["red", "green", "blue"])),
        Column::ordered_categories("stage", ["I", "II", "III"], cycled(["III", "I", "II"])),
        Column::text("pain", cycled(["low", "high", ""])),
        Column::text("visits", cycled(["10", "2", "3"])),
        Column::categories("ward", ["1", "2", "3"], cycled(["1", "2", "3"])),
        Column::numbers("kg", (0..30).map(|row| 50.5 + f64::from(row * 7 % 30))),
        Column::text("code", cycled(["101", "102", "103"])),
    ];
    let mut options = Preparation::default();
    (options.missing, options.categories) = (Some(Missing::Sample), vec!["code".into()]);
    prepared(columns, &options)
}

fn types(data: &Dataset) -> Vec<VariableType> {
    (0..data.variables().len()).map(|node| data.variable_type(node)).collect()
}

#[test]
fn variables_have_types_that_parts_and_copies_keep() {
    use VariableType::{Continuous, Nominal, Ordinal};
    let table = typed_table();
    let stored = Prepared::from_bytes(&table.to_bytes()).unwrap();
    let fixture = Prepared::from_bytes(include_bytes!("../fixtures/version-2.table")).unwrap();
    let part = table.data().subsample(10, &mut Random::new(1)).unwrap();
    let imputed =
        hoppe_learn::model::Incomplete::new(table.data().clone(), Default::default(), None);
    let imputed = imputed.unwrap().filling(&mut Random::new(1));
    for data in [table.data(), stored.data(), fixture.data(), &part, imputed.categories()] {
        assert_eq!(types(data), [Nominal, Ordinal, Ordinal, Ordinal, Nominal, Continuous, Nominal]);
        let rank = |label| {
            let state = data.variables()[2].states.iter().position(|state| state == label);
            data.ranks(2).unwrap()[state.unwrap()]
        };
        assert!(rank("low") < rank("high"));
    }

    let mut options = Preparation::default();
    options.missing = Some(Missing::State);
    let with_a_blank_state = prepared([Column::text("pain", ["low", "high", ""])], &options);
    assert_eq!(types(with_a_blank_state.data()), [Nominal]);
}

#[test]
fn a_stored_table_without_types_gets_them_and_keeps_its_checksum() {
    let (table, bytes) = (typed_table(), include_bytes!("../fixtures/version-1.table"));
    assert!(table.checksummed_bytes() == bytes);
    // That version does not say which numbers were named as categories, as those of the last column were.
    assert_eq!(types(Prepared::from_bytes(bytes).unwrap().data())[..6], types(table.data())[..6]);
}
