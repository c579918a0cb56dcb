//! Tiers, and required and forbidden edges, as Tetrad's text, benchpress's JSON or a table of tiers has them.

use std::collections::BTreeMap;
use std::path::Path;

use hoppe_learn::Knowledge;
use hoppe_learn::words::{listed, tidy};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::matching;
use crate::source::Source;
use crate::text::read_text;
use crate::tiers::{is_table_of_tiers, read_tiers};

/// In a name, `*` stands for any text.
#[derive(Debug, Default)]
pub struct KnowledgeFile {
    tiers: Vec<Tier>,
    /// Further orders of tiers, each of which holds on its own.
    structures: Vec<Vec<Tier>>,
    required: Vec<Group>,
    forbidden: Vec<Group>,
    /// Whether `*` alone stands only for the variables that are not named, as it does after `--tiers`.
    has_a_rest: bool,
}

#[derive(Debug, Default)]
struct Tier {
    number: usize,
    names: Vec<String>,
    forbids_within: bool,
    causes_only_next: bool,
}

/// An edge from each cause to each effect.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    cause: Vec<String>,
    effect: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Benchpress {
    tiers: Option<Vec<Vec<String>>>,
    tier_settings: Option<TierSettings>,
    required_edges: Option<Vec<(String, String)>>,
    forbidden_edges: Option<Vec<(String, String)>>,
    required_groups: Option<Vec<Group>>,
    forbidden_groups: Option<Vec<Group>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TierSettings {
    forbid_within_tiers: bool,
    can_only_cause_next_tier: bool,
}

impl KnowledgeFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(read_text(path)?, path)
    }

    pub fn parse(text: String, path: &Path) -> Result<Self> {
        let source = Source { path: path.into(), text };
        if source.text.trim_start().starts_with('{') {
            Self::of_benchpress(&source)
        } else if is_table_of_tiers(&source.text) {
            let tiers = read_tiers(source.text, path)?.into_iter();
            let tiers = tiers.map(|names| Tier { names, ..Tier::default() }).collect();
            Ok(Self { tiers, has_a_rest: true, ..Self::default() })
        } else {
            Self::of_tetrad(&source)
        }
    }

    fn of_benchpress(source: &Source) -> Result<Self> {
        let given: Benchpress = serde_json::from_str(&source.text).map_err(|why| {
            Error::input(format!("these are not benchpress's constraints: {why}"))
                .at_line(&source.path, why.line())
        })?;
        let settings = given.tier_settings.unwrap_or_default();
        let tier = |(number, names)| Tier {
            number,
            names,
            forbids_within: settings.forbid_within_tiers,
            causes_only_next: settings.can_only_cause_next_tier,
        };
        let groups = |edges: Option<Vec<_>>, groups: Option<Vec<_>>| {
            let single = |(from, to)| Group { cause: vec![from], effect: vec![to] };
            edges.into_iter().flatten().map(single).chain(groups.into_iter().flatten()).collect()
        };
        Ok(Self {
            tiers: given.tiers.into_iter().flatten().enumerate().map(tier).collect(),
            required: groups(given.required_edges, given.required_groups),
            forbidden: groups(given.forbidden_edges, given.forbidden_groups),
            ..Self::default()
        })
    }

    fn of_tetrad(source: &Source) -> Result<Self> {
        const SECTIONS: [&str; 5] =
            ["addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup"];
        let (mut file, mut section) = (Self::default(), "");
        // The first is that of `addtemporal`.
        let (mut orders, mut order) = (vec![BTreeMap::<usize, Tier>::new()], 0);
        let starts_with = |line: &str, word: &str| {
            line.split_whitespace().next().is_some_and(|first| first.eq_ignore_ascii_case(word))
        };
        let is_heading = |line: &str| {
            let structure = starts_with(line, "tierstructure").then_some("tierstructure");
            SECTIONS.into_iter().find(|name| name.eq_ignore_ascii_case(line)).or(structure)
        };
        let lines = source.text.lines().map(str::trim);
        let has_commas = lines
            .clone()
            .any(|line| starts_with(line, "/knowledge") && line.to_lowercase().ends_with("comma"));
        let words = |line: &str| words(line, has_commas);
        let mut lines = lines.filter(|line| {
            !line.is_empty() && !line.starts_with("//") && !starts_with(line, "/knowledge")
        });
        while let Some(line) = lines.next() {
            if let Some(heading) = is_heading(line) {
                section = heading;
                orders.extend((heading == "tierstructure").then(BTreeMap::new));
                order = if heading == "tierstructure" { orders.len() - 1 } else { 0 };
                continue;
            }
            let (mut names, error) =
                (words(line), |message| source.error(message, &source.span(line)));
            let groups = if section.starts_with("forbid") {
                &mut file.forbidden
            } else {
                &mut file.required
            };
            match section {
                "addtemporal" | "tierstructure" => {
                    let (head, names) = line.split_once([' ', '\t', ',']).unwrap_or((line, ""));
                    let number = head
                        .trim_end_matches(['*', '-'])
                        .parse()
                        .map_err(|_| error("a tier starts with its number, as in `1 age sex`"))?;
                    let tier =
                        orders[order].entry(number).or_insert(Tier { number, ..Tier::default() });
                    tier.forbids_within |= head.contains('*');
                    tier.causes_only_next |= head.contains('-');
                    tier.names.extend(words(names));
                }
                "forbiddirect" | "requiredirect" if names.len() == 2 => {
                    groups.push(Group { effect: names.split_off(1), cause: names })
                }
                "forbiddirect" | "requiredirect" => {
                    return Err(
                        error("an edge is two names").help("write a space within a name as `.`")
                    );
                }
                "forbiddengroup" | "requiredgroup" => {
                    let effects = lines.next().filter(|line| is_heading(line).is_none());
                    groups.push(Group {
                        cause: names,
                        effect: words(effects.ok_or_else(|| {
                            error("a line of causes needs a line of effects under it")
                        })?),
                    });
                }
                _ => {
                    return Err(error("expected `addtemporal`, `forbiddirect` or `requiredirect`")
                        .help(
                            "--knowledge takes a table with the header `variable,tier`, Tetrad's text or \
                            benchpress's JSON; give a \
                            graph to --required or --forbidden",
                        ));
                }
            }
        }
        let mut orders = orders.into_iter().map(|order| order.into_values().collect());
        Ok(Self { tiers: orders.next().unwrap_or_default(), structures: orders.collect(), ..file })
    }

    /// Adds all that it says of `columns`. It returns its warnings.
    pub fn add_to(&self, knowledge: &mut Knowledge, columns: &[&str]) -> Result<Vec<String>> {
        let groups = self
            .required
            .iter()
            .chain(&self.forbidden)
            .flat_map(|group| group.cause.iter().chain(&group.effect));
        let mut names: Vec<_> = self
            .tiers
            .iter()
            .chain(self.structures.iter().flatten())
            .flat_map(|tier| &tier.names)
            .chain(groups)
            .map(|name| tidy(name))
            .collect();
        names.sort_unstable();
        names.dedup();
        let is_pattern = |name: &str| name.contains('*') && !columns.contains(&name);
        let (patterns, plain): (Vec<_>, Vec<_>) =
            names.iter().map(String::as_str).partition(|name| is_pattern(name));
        if let Some(pattern) =
            patterns.iter().find(|pattern| !columns.iter().any(|column| fits(pattern, column)))
        {
            return Err(Error::input(format!("no variable of the data fits `{pattern}`"))
                .help("mend it, or remove it"));
        }
        let (places, respelled) = matching::places(&plain, columns, "the data has no variable")?;
        let is_named = |at: usize| {
            places.contains(&at)
                || patterns.iter().any(|&pattern| pattern != "*" && fits(pattern, columns[at]))
        };
        let resolve = |names: &[String]| -> Vec<String> {
            let found = |name: &String| match plain.binary_search(&tidy(name).as_str()) {
                Ok(at) => vec![columns[places[at]]],
                Err(_) if self.has_a_rest && name == "*" => {
                    (0..columns.len()).filter(|&at| !is_named(at)).map(|at| columns[at]).collect()
                }
                Err(_) => {
                    columns.iter().copied().filter(|column| fits(&tidy(name), column)).collect()
                }
            };
            names.iter().flat_map(found).map(Into::into).collect()
        };
        for (groups, edges) in
            [(&self.required, &mut knowledge.required), (&self.forbidden, &mut knowledge.forbidden)]
        {
            groups.iter().for_each(|group| {
                add_pairs(edges, &resolve(&group.cause), &resolve(&group.effect))
            });
        }
        let tiers: Vec<_> = self.tiers.iter().map(|tier| resolve(&tier.names)).collect();
        let has_other_tiers = !knowledge.tiers.is_empty();
        let orders = self
            .structures
            .iter()
            .map(|order| (order, true))
            .chain([(&self.tiers, has_other_tiers)]);
        let mut ruled_out = Vec::new();
        for (order, goes_as_pairs) in orders {
            let names: Vec<_> = order.iter().map(|tier| resolve(&tier.names)).collect();
            for (at, tier) in order.iter().enumerate() {
                for (other, later) in order.iter().enumerate() {
                    if (other < at && goes_as_pairs)
                        || (other == at && tier.forbids_within)
                        || (later.number > tier.number + 1 && tier.causes_only_next)
                    {
                        add_pairs(&mut ruled_out, &names[at], &names[other]);
                    }
                }
            }
        }
        // As in Tetrad, a required edge is an exception to what its tier rules out.
        knowledge
            .forbidden
            .extend(ruled_out.into_iter().filter(|edge| !knowledge.required.contains(edge)));
        let warnings = respelled.into_iter().chain(clash(knowledge, &tiers, columns)).collect();
        if !has_other_tiers {
            knowledge.tiers = tiers;
        }
        Ok(warnings)
    }
}

/// The names in a line, which may be in double quotes. Commas part them, and so do spaces unless it `has_commas`.
fn words(line: &str, has_commas: bool) -> Vec<String> {
    let mut is_quoted = false;
    let is_an_end = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == ',' || (c.is_whitespace() && !has_commas))
    };
    line.split(is_an_end)
        .map(|word| word.trim().trim_matches('"').to_string())
        .filter(|word| !word.is_empty())
        .collect()
}

/// Names a pair of variables that `tiers` and those of `knowledge` put in opposite orders.
fn clash(knowledge: &Knowledge, tiers: &[Vec<String>], columns: &[&str]) -> Option<String> {
    let in_file =
        |name: &str| tiers.iter().position(|tier| tier.iter().any(|member| member == name));
    let given = knowledge.tiers_of(columns).ok()?.into_iter();
    let mut places: Vec<_> =
        given.filter_map(|(node, tier)| Some((tier, in_file(columns[node])?, node))).collect();
    places.sort_unstable();
    let pair = places.windows(2).find(|pair| pair[0].1 > pair[1].1)?;
    let [first, second] = [pair[0].2, pair[1].2].map(|node| listed([columns[node]]));
    Some(format!(
        "this puts {second} before {first}, and `tiers` puts it after. Both are obeyed, so such a pair can have \
         no link. Mend one of the two orders"
    ))
}

fn add_pairs(edges: &mut Vec<(String, String)>, causes: &[String], effects: &[String]) {
    for from in causes {
        edges.extend(effects.iter().filter(|&to| to != from).map(|to| (from.clone(), to.clone())));
    }
}

fn fits(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle
        .and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
