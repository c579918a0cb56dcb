//! How tools write an edge between two names.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Way {
    Forward,
    Backward,
    /// Undirected, or with an arrowhead or a circle at each end.
    Unsettled,
}

impl Way {
    pub fn of(mark: &str) -> Option<Self> {
        Some(match mark.to_lowercase().as_str() {
            "->" | "-->" | "--->" | "=>" | "\u{2192}" | "directed" => Self::Forward,
            "<-" | "<--" | "<---" | "\u{2190}" => Self::Backward,
            "-" | "--" | "---" | "<->" | "<-->" | "o->" | "<-o" | "o-o" | "o--" | "--o"
            | "\u{2194}" | "\u{2014}" | "undirected" | "bidirected" | "mutual" => Self::Unsettled,
            _ => return None,
        })
    }
}
