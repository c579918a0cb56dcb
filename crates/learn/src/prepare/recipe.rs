//! How a table's labels became its values, so that new labels can be read the same way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::DateOrder;

/// What the states and codings do not say.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub missing_values: Option<Vec<String>>,
    /// If the user named it.
    pub decimal_mark: Option<char>,
    pub interventions: Option<Interventions>,
    pub columns: Vec<ColumnRecipe>,
    /// They are stored apart, since a table's checksum covers the rest.
    #[serde(skip)]
    pub details: Details,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Details {
    /// By variable. One with nothing to tell has no entry.
    pub columns: BTreeMap<String, ColumnDetails>,
    /// The decimal mark of its text, if all the columns that show one agree.
    pub decimal_mark: Option<char>,
    pub doubts: Vec<Doubt>,
    /// The variables in which rows seem to depend on each other.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dependent: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ColumnDetails {
    pub decimal_mark: Option<char>,
    /// Whether the other mark grouped thousands in some label.
    pub has_groups: bool,
    pub date_order: Option<DateOrder>,
    pub zone: Option<String>,
    pub missing_values: Vec<String>,
    /// The columns of 0 and 1 that it was made from.
    pub one_hot: Vec<String>,
    pub value_labels: Vec<(f64, String)>,
    /// What a limit of detection without a number, or an infinity, counted as.
    pub ends: Option<[f64; 2]>,
    /// Each limit of detection, with the value that stands for those beyond it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<[f64; 2]>,
}

/// A warning about the table, for the answers about some of its variables, or else for all.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Doubt {
    pub variables: Vec<String>,
    pub text: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Interventions {
    pub column: String,
    /// The table's columns, through which a position counts.
    pub positions: Vec<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct ColumnRecipe {
    #[serde(rename = "has_state_for_gaps")]
    pub has_missing_state: bool,
    pub has_dates: bool,
    pub unit: String,
}
