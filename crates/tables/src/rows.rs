//! Rows of a result table, held as columns.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Column {
    Int,
    Long,
    Float,
    Text,
    Flag,
}

/// One value. Numbers take their column's type.
#[derive(Debug, Clone, PartialEq)]
pub enum Field<'a> {
    Null,
    Whole(i64),
    Float(f64),
    Text(std::borrow::Cow<'a, str>),
    Flag(bool),
}

macro_rules! field_from {
    ($($type:ty => |$value:ident| $field:expr),+ $(,)?) => {$(
        impl<'a> From<$type> for Field<'a> {
            fn from($value: $type) -> Self {
                $field
            }
        }
    )+};
}
field_from!(
    usize => |value| Self::Whole(value as i64),
    u64 => |value| Self::Whole(value as i64),
    f64 => |value| Self::Float(value),
    bool => |value| Self::Flag(value),
    &'a str => |value| Self::Text(value.into()),
    String => |value| Self::Text(value.into()),
);

impl<T: Into<Self>> From<Option<T>> for Field<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// Fields, from values of any of those types.
#[doc(hidden)]
#[macro_export]
macro_rules! row {
    ($($field:expr),+ $(,)?) => { [$($crate::rows::Field::from($field)),+] };
}

impl std::fmt::Display for Field<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Whole(value) => value.fmt(out),
            Self::Float(value) => value.fmt(out),
            Self::Text(value) => value.fmt(out),
            Self::Flag(value) => value.fmt(out),
        }
    }
}

/// One column's values. A null holds the place of one.
#[derive(Debug, Clone)]
pub enum Cells {
    Int(Vec<i32>),
    Long(Vec<i64>),
    Float(Vec<f64>),
    /// All the texts, and where each ends.
    Text(String, Vec<usize>),
    Flag(Vec<bool>),
}

#[derive(Debug, Clone)]
pub struct Series {
    pub name: String,
    pub cells: Cells,
    /// Which rows are not null, in a column that may have nulls.
    pub present: Option<Vec<bool>>,
}

impl Series {
    /// A column that cannot have nulls.
    pub fn required(name: &str, cells: Cells) -> Self {
        Self { name: name.into(), cells, present: None }
    }

    pub fn column(&self) -> Column {
        match self.cells {
            Cells::Int(_) => Column::Int,
            Cells::Long(_) => Column::Long,
            Cells::Float(_) => Column::Float,
            Cells::Text(..) => Column::Text,
            Cells::Flag(_) => Column::Flag,
        }
    }

    pub(crate) fn len(&self) -> usize {
        match &self.cells {
            Cells::Int(values) => values.len(),
            Cells::Long(values) => values.len(),
            Cells::Float(values) => values.len(),
            Cells::Text(_, ends) => ends.len(),
            Cells::Flag(values) => values.len(),
        }
    }

    /// `None` unless it is a column of text.
    pub fn text(&self, row: usize) -> Option<&str> {
        let Cells::Text(text, ends) = &self.cells else { return None };
        Some(&text[start(ends, row)..ends[row]])
    }

    /// A field of another type than the column's is a null.
    fn push(&mut self, field: &Field) {
        let whole = if let Field::Whole(value) = *field { Some(value) } else { None };
        let is_present = match &mut self.cells {
            Cells::Int(values) => push(values, whole.map(|value| value as i32)),
            Cells::Long(values) => push(values, whole),
            Cells::Float(values) => {
                push(values, if let Field::Float(value) = *field { Some(value) } else { None })
            }
            Cells::Flag(values) => {
                push(values, if let Field::Flag(value) = *field { Some(value) } else { None })
            }
            Cells::Text(text, ends) => {
                if let Field::Text(value) = field {
                    text.push_str(value);
                }
                ends.push(text.len());
                matches!(field, Field::Text(_))
            }
        };
        self.present.iter_mut().for_each(|present| present.push(is_present));
    }

    fn extend(&mut self, other: &Self, rows: Range<usize>) {
        if let Some((ours, theirs)) = self.present.as_mut().zip(other.present.as_ref()) {
            ours.extend(&theirs[rows.clone()]);
        }
        match (&mut self.cells, &other.cells) {
            (Cells::Int(ours), Cells::Int(theirs)) => ours.extend(&theirs[rows]),
            (Cells::Long(ours), Cells::Long(theirs)) => ours.extend(&theirs[rows]),
            (Cells::Float(ours), Cells::Float(theirs)) => ours.extend(&theirs[rows]),
            (Cells::Flag(ours), Cells::Flag(theirs)) => ours.extend(&theirs[rows]),
            (Cells::Text(ours, our_ends), Cells::Text(theirs, ends)) => {
                let (before, first) = (ours.len(), start(ends, rows.start));
                ours.push_str(&theirs[first..start(ends, rows.end)]);
                our_ends.extend(ends[rows].iter().map(|end| before + end - first));
            }
            _ => unreachable!("only rows with the same columns are joined"),
        }
    }
}

fn push<T: Default>(values: &mut Vec<T>, value: Option<T>) -> bool {
    let is_present = value.is_some();
    values.push(value.unwrap_or_default());
    is_present
}

fn start(ends: &[usize], row: usize) -> usize {
    row.checked_sub(1).map_or(0, |before| ends[before])
}

/// Columns of one length.
#[derive(Debug, Clone)]
pub struct Rows(pub Vec<Series>);

impl Rows {
    /// No rows yet. Any field may be null.
    pub fn new(columns: &[(impl AsRef<str>, Column)]) -> Self {
        let series = |(name, column): &(_, Column)| Series {
            name: AsRef::<str>::as_ref(name).into(),
            cells: column.empty(),
            present: Some(Vec::new()),
        };
        Self(columns.iter().map(series).collect())
    }

    pub fn push(&mut self, row: &[Field]) {
        self.push_parts(&[row]);
    }

    pub(crate) fn push_parts(&mut self, parts: &[&[Field]]) {
        let fields: usize = parts.iter().map(|part| part.len()).sum();
        assert_eq!(fields, self.0.len(), "a row has one field for each column");
        let fields = parts.iter().copied().flatten();
        self.0.iter_mut().zip(fields).for_each(|(series, field)| series.push(field));
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn len(&self) -> usize {
        self.0.first().map_or(0, Series::len)
    }

    pub fn get(&self, name: &str) -> Option<&Series> {
        self.0.iter().find(|series| series.name == name)
    }

    /// The same columns, without rows.
    pub fn emptied(&self) -> Self {
        let series = |series: &Series| Series {
            name: series.name.clone(),
            cells: series.column().empty(),
            present: series.present.as_ref().map(|_| Vec::new()),
        };
        Self(self.0.iter().map(series).collect())
    }

    pub fn has_columns_of(&self, other: &Self) -> bool {
        fn shape(series: &Series) -> (&str, Column, bool) {
            (&series.name, series.column(), series.present.is_some())
        }
        self.0.iter().map(shape).eq(other.0.iter().map(shape))
    }

    /// Adds some rows of `other`, which has the same columns.
    pub fn extend(&mut self, other: &Self, rows: Range<usize>) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(ours, theirs)| ours.extend(theirs, rows.clone()));
    }
}

impl Column {
    pub fn empty(self) -> Cells {
        match self {
            Self::Int => Cells::Int(Vec::new()),
            Self::Long => Cells::Long(Vec::new()),
            Self::Float => Cells::Float(Vec::new()),
            Self::Text => Cells::Text(String::new(), Vec::new()),
            Self::Flag => Cells::Flag(Vec::new()),
        }
    }
}
