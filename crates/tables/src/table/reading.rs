//! What a user can say about a file's layout.

use std::collections::HashSet;

use serde::Deserialize;

/// How a table's file is laid out. Whatever is not given is detected.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// What parts the fields.
    pub separator: Option<Separator>,
    /// Such as `windows-1250`.
    pub encoding: Option<String>,
    /// The line of the names, from 1; 0 for none.
    pub header_line: Option<usize>,
    /// How many rows the header has.
    pub header_rows: Option<usize>,
    /// Whether the first row gives the numbers of states, as benchpress writes them.
    pub levels_row: Option<LevelsRow>,
    /// The sheet of a spreadsheet, or the file in a zip.
    pub sheet: Option<String>,
    /// Whether the variables are in the rows, with their names in the first column.
    #[serde(default)]
    pub transpose: bool,
    #[serde(skip)]
    pub(super) expected: Option<Expected>,
}

/// What is known of new rows for an earlier table.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Expected {
    pub names: HashSet<String>,
    /// The lines that lay between the header and these rows.
    pub lines_skipped: usize,
}

/// What parts the fields of a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Separator {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// A tab.
    Tab,
    /// `|`
    Bar,
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
            Self::Space => b' ',
        }
    }
}

/// Whether a table has a row of the numbers of states.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LevelsRow {
    /// It is the first under the header.
    Yes,
    /// It has none.
    No,
}
