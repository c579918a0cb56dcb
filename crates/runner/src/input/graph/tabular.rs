//! Edge lists and adjacency matrices.

use hoppe_learn::words::listed;

use super::NamedGraph;
use crate::error::Result;
use crate::input::table::Raw;

impl NamedGraph {
    pub(super) fn read_table(&mut self, mut raw: Raw) -> Result<()> {
        raw.columns.retain(|column| {
            !column.name().is_empty() || column.tally().any(|(label, _)| !label.is_empty())
        });
        let find = |name: &str| {
            raw.columns.iter().position(|column| column.name().eq_ignore_ascii_case(name))
        };
        match find("from").zip(find("to")) {
            Some(ends) => self.read_edge_list(&raw, ends.into()),
            None => self.read_matrix(&raw),
        }
    }

    /// Other columns, such as row names or strengths, are passed over.
    fn read_edge_list(&mut self, raw: &Raw, ends: [usize; 2]) -> Result<()> {
        self.names_every_variable = false;
        for row in 0..raw.rows() {
            let names = ends.map(|end| raw.columns[end].label(row));
            if names.contains(&"") {
                return Err(raw
                    .lines
                    .error_at(row, "this edge lacks one of its ends")
                    .help("name both, or remove the row"));
            }
            let edge = names.map(|name| self.node(name)).into();
            self.edges.push(edge);
        }
        Ok(())
    }

    /// A row is the parent, and a column the child.
    fn read_matrix(&mut self, raw: &Raw) -> Result<()> {
        let size = raw.rows();
        let Some((row_names, columns)) = raw
            .columns
            .len()
            .checked_sub(size)
            .filter(|&extra| extra <= 1 && size > 0)
            .map(|extra| raw.columns.split_at(extra))
        else {
            let message = format!(
                "this is not an edge list, and with {} columns and {size} rows it is not a square matrix",
                raw.columns.len()
            );
            return Err(raw
                .lines
                .error_in_header(message)
                .help("start an edge list with the header `from,to`"));
        };
        if let Some((_, column)) = columns
            .iter()
            .enumerate()
            .find(|(at, column)| column.name().is_empty() || self.node(column.name()) != *at)
        {
            return Err(raw
                .lines
                .error_in_header(format!(
                    "the name {} is empty or repeated",
                    listed([column.name()])
                ))
                .help("a matrix needs a header with each variable's name once"));
        }
        let mut parents: Vec<_> = (0..size).collect();
        let is_numbered = |first: usize| {
            row_names
                .iter()
                .all(|names| (0..size).all(|row| names.label(row) == (row + first).to_string()))
        };
        let are_names = row_names
            .iter()
            .any(|names| names.tally().all(|(label, _)| self.nodes.contains_key(label)));
        if let Some(names) =
            row_names.first().filter(|_| are_names || !(is_numbered(0) || is_numbered(1)))
        {
            hoppe_learn::Error::check_names(
                "the matrix has no column for its row",
                names.tally().map(|(label, _)| label),
                &self.names().collect::<Vec<_>>(),
            )?;
            parents = (0..size).map(|row| self.nodes[names.label(row)]).collect();
            if let Some(row) = (0..size).find(|&row| parents[..row].contains(&parents[row])) {
                return Err(raw
                    .lines
                    .error_at(row, format!("the row `{}` is repeated", names.label(row))));
            }
        }
        for (to, column) in columns.iter().enumerate() {
            for (row, &from) in parents.iter().enumerate() {
                let not_binary = || {
                    let message = format!(
                        "an adjacency matrix holds 0 and 1, and `{}` has {} here",
                        column.name(),
                        listed([column.label(row)])
                    );
                    raw.lines
                        .error_at(row, message)
                        .help("if this is an edge list, start it with the header `from,to`")
                };
                match column.label(row).to_lowercase().trim_end_matches(".0").trim_end_matches(",0")
                {
                    "0" | "false" => (),
                    "" | "na" if from == to => (),
                    "1" | "true" => self.edges.push((from, to)),
                    "" | "na" | "nan" | "?" => {
                        self.gaps.push((from, to));
                        self.first_gap.get_or_insert_with(not_binary);
                    }
                    _ => return Err(not_binary()),
                }
            }
        }
        Ok(())
    }
}
