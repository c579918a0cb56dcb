//! How a table's labels became its values, so that new labels can be read the same way.

use serde::{Deserialize, Serialize};

/// What the states and codings do not say.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub missing_values: Option<Vec<String>>,
    /// If the user named it.
    pub decimal_mark: Option<char>,
    pub interventions: Option<Interventions>,
    pub columns: Vec<ColumnRecipe>,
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
