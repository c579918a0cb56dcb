use crate::experiment::{Key, Section, Type};

pub const CONSTRAINTS: Section = Section {
    name: "constraints",
    keys: &[
        Key::new("required", Type::Path(&[]), "A graph file of edges that must be present"),
        Key::new("forbidden", Type::Path(&[]), "A graph file of edges that may not be"),
        Key::new(
            "tiers",
            Type::Groups,
            "Groups of variables, earliest first; no edge goes to an earlier group",
        ),
        Key::new(
            "max_parents",
            Type::Count(0, 1_000_000),
            "The most parents that a variable may have",
        ),
    ],
    check: |_| Ok(()),
};
