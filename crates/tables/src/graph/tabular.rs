//! Edge lists and adjacency matrices.

use hoppe_learn::Column;
use hoppe_learn::words::listed;

use super::NamedGraph;
use super::marks::Way;
use crate::error::Result;
use crate::table::Raw;

/// Besides `from` and `to`, in lower case.
const OTHER_ENDS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["parent", "child"],
    ["cause", "effect"],
    ["tail", "head"],
    ["src", "dst"],
    ["variable 1", "variable 2"],
    ["node1", "node2"],
];

impl NamedGraph {
    pub(super) fn read_table(&mut self, mut raw: Raw) -> Result<()> {
        raw.columns.retain(|column| {
            !column.name().is_empty() || column.tally().any(|(label, _)| !label.is_empty())
        });
        let find = |name: &str| {
            raw.columns.iter().position(|column| column.name().eq_ignore_ascii_case(name))
        };
        let ends = |[from, to]: [&str; 2]| find(from).zip(find(to));
        // Variables may have such names too.
        let is_entry = |(label, _): (&str, usize)| {
            matches!(entry(label), Entry::Number(-1..=1) | Entry::Missing)
        };
        let is_matrix = |&(from, _): &(usize, usize)| {
            raw.columns.len() <= raw.rows() + 1
                && raw.columns.len() >= raw.rows()
                && raw.columns[from].tally().all(is_entry)
        };
        match ends(["from", "to"])
            .or(OTHER_ENDS.into_iter().find_map(ends).filter(|ends| !is_matrix(ends)))
        {
            Some(ends) => self.read_edge_list(&raw, ends.into()),
            None => self.read_matrix(&raw),
        }
    }

    /// A column may give each edge's mark. Others, such as row names or strengths, are passed over.
    fn read_edge_list(&mut self, raw: &Raw, ends: [usize; 2]) -> Result<()> {
        self.names_every_variable = false;
        let way = |column: &Column, label: &str| match entry(label) {
            Entry::Number(flag @ (0 | 1)) if column.name().eq_ignore_ascii_case("directed") => {
                Some([Way::Unsettled, Way::Forward][flag as usize])
            }
            _ => Way::of(label),
        };
        // A dash alone may be a sign, or a blank.
        let has_marks = |&(at, column): &(usize, &Column)| {
            let is_named_so =
                ["dependency", "interaction"].contains(&column.name().to_lowercase().as_str());
            !ends.contains(&at)
                && column.tally().any(|(label, _)| {
                    way(column, label).is_some()
                        && (is_named_so || !["-", "\u{2014}"].contains(&label))
                })
        };
        let marks = raw.columns.iter().enumerate().find(has_marks).map(|(_, column)| column);
        let is_unordered = raw.columns[ends[0]].name().ends_with('1');
        for row in 0..raw.rows() {
            let names = ends.map(|end| raw.columns[end].label(row));
            if names.contains(&"") {
                return Err(raw
                    .lines
                    .error_at(row, "this edge lacks one of its ends")
                    .help("name both, or remove the row"));
            }
            let edge = names.map(|name| self.node(name)).into();
            let way = match marks {
                Some(column) => way(column, column.label(row)).ok_or_else(|| {
                    raw.lines
                        .error_at(
                            row,
                            format!("{} is no kind of edge", listed([column.label(row)])),
                        )
                        .help("write `->`, or remove the row")
                })?,
                None if is_unordered => Way::Unsettled,
                None => Way::Forward,
            };
            self.join(edge, way, |message| raw.lines.error_at(row, message));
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
                "this is not an edge list, and with {} columns and {size} rows it is not a \
                 square matrix",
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
        if columns
            .iter()
            .any(|column| column.tally().any(|(label, _)| entry(label) == Entry::Number(-1)))
        {
            return self.read_endpoints(raw, columns, &parents);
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
                match entry(column.label(row)) {
                    Entry::Number(0) => (),
                    Entry::Missing if from == to => (),
                    Entry::Number(1) => self.edges.push((from, to)),
                    Entry::Missing => {
                        self.missing.push((from, to));
                        self.first_missing.get_or_insert_with(not_binary);
                    }
                    _ => return Err(not_binary()),
                }
            }
        }
        Ok(())
    }

    /// causal-learn's matrix holds the end of each edge at the row's node: -1 for a tail, 1 for an
    /// arrowhead and 2 for a circle.
    fn read_endpoints(&mut self, raw: &Raw, columns: &[Column], nodes: &[usize]) -> Result<()> {
        for (row, &from) in nodes.iter().enumerate() {
            for (mirror, &to) in nodes.iter().enumerate().skip(row) {
                let place = |message: &str| raw.lines.error_at(row, message);
                let way = match [columns[to].label(row), columns[from].label(mirror)].map(entry) {
                    [Entry::Number(0), Entry::Number(0)] => continue,
                    [Entry::Number(-1), Entry::Number(1)] => Way::Forward,
                    [Entry::Number(1), Entry::Number(-1)] => Way::Backward,
                    [Entry::Number(-1 | 1 | 2), Entry::Number(-1 | 1 | 2)] if from != to => {
                        Way::Unsettled
                    }
                    _ => {
                        let pair = listed([from, to].map(|node| columns[node].name()));
                        return Err(place(&format!("the entries for {pair} are no edge")).help(
                            "an adjacency matrix holds 0 and 1; in causal-learn's, a \
                                -> b is -1 in the row of a, and 1 in that of b",
                        ));
                    }
                };
                self.join((from, to), way, place);
            }
        }
        Ok(())
    }
}

#[derive(PartialEq)]
enum Entry {
    Number(i8),
    Missing,
    Other,
}

fn entry(label: &str) -> Entry {
    match label.to_lowercase().as_str() {
        "false" => Entry::Number(0),
        "true" => Entry::Number(1),
        "" | "na" | "nan" | "?" => Entry::Missing,
        other => match other.replace(',', ".").parse::<f64>() {
            Ok(number) if number == f64::from(number as i8) => Entry::Number(number as i8),
            _ => Entry::Other,
        },
    }
}
