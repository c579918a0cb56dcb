//! bnlearn's model strings: `[a][b][c|a:b]`.

use super::NamedGraph;
use crate::error::{Error, Result};

/// Where the string starts, after the `[1] "` that R prints.
pub(super) fn start(text: &str) -> Option<usize> {
    let trimmed = text.trim_start();
    let rest = trimmed.strip_prefix("[1] \"").or(trimmed.strip_prefix('"')).unwrap_or(trimmed);
    (rest.starts_with('[') && rest.trim_end().trim_end_matches('"').ends_with(']'))
        .then_some(text.len() - rest.len())
}

impl NamedGraph {
    pub(super) fn read_model_string(&mut self, text: &str, start: usize) -> Result<()> {
        let end = text.trim_end().trim_end_matches('"').len();
        let (mut rest, mut children) = (&text[start..end], Vec::new());
        while !rest.is_empty() {
            let at = end - rest.len();
            let family = rest
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'))
                .filter(|(family, _)| !family.contains('['));
            let (family, later) = family.unwrap_or_default();
            let (child, parents) = family
                .split_once('|')
                .map_or((family, None), |(child, parents)| (child, Some(parents)));
            let names: Vec<_> = [child]
                .into_iter()
                .chain(parents.into_iter().flat_map(|parents| parents.split(':')))
                .map(str::trim)
                .collect();
            let problem = match names.contains(&"") {
                true => {
                    Some("a model string is a series of [child] and [child|parent:parent]".into())
                }
                false => children
                    .contains(&names[0])
                    .then(|| format!("`{}` is given its parents twice", names[0])),
            };
            if let Some(problem) = problem {
                return Err(Error::input(problem).at_span(
                    &self.path,
                    text,
                    at..at + family.len() + 2,
                ));
            }
            children.push(names[0]);
            let nodes: Vec<_> = names.iter().map(|name| self.node(name)).collect();
            self.edges.extend(nodes[1..].iter().map(|&parent| (parent, nodes[0])));
            rest = later.trim_start();
        }
        Ok(())
    }
}
