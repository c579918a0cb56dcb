//! Names that another tool, or a strict format, has respelled.

use std::collections::{HashMap, HashSet};

use hoppe_learn::words::listed;

use crate::escape::identifiers;

/// For each of `wanted`, its place among `known`. A name that is not there stands for the only one that
/// differs from it in punctuation alone, as `Sepal_Length` does from `Sepal.Length`. Those pairs come
/// second, in words.
pub fn places(
    wanted: &[&str],
    known: &[&str],
    lacks: &str,
) -> hoppe_learn::Result<(Vec<usize>, Option<String>)> {
    let exact: HashMap<_, _> = known.iter().copied().zip(0..).collect();
    let (mut places, mut respelled) = (Vec::new(), Vec::new());
    let mut taken: HashSet<_> = wanted.iter().filter_map(|name| exact.get(name).copied()).collect();
    let is_exact = wanted.iter().all(|name| exact.contains_key(name));
    let mut forms = HashMap::<_, Vec<_>>::new();
    for (at, plain) in identifiers(if is_exact { &[] } else { known }).into_iter().enumerate() {
        forms.entry((true, plain)).or_default().push(at);
        forms.entry((false, bare(known[at]))).or_default().push(at);
    }
    for &name in wanted {
        let alike = || match forms.get(&(true, name.into())).or(forms.get(&(false, bare(name))))?[..]
        {
            [at] if taken.insert(at) => Some(at),
            _ => None,
        };
        let place = exact.get(name).copied().or_else(alike);
        respelled.extend(place.filter(|&at| known[at] != name).map(|at| (name, known[at])));
        places.push(place);
    }
    let unknown = wanted.iter().zip(&places).filter(|(_, place)| place.is_none());
    hoppe_learn::Error::check_names(lacks, unknown.map(|(&name, _)| name), known)?;
    let (theirs, ours): (Vec<_>, Vec<_>) = respelled.into_iter().unzip();
    let words =
        (!theirs.is_empty()).then(|| format!("{} is taken for {}", listed(theirs), listed(ours)));
    Ok((places.into_iter().flatten().collect(), words))
}

/// A name's words, joined by `_` whatever punctuation stood between them.
fn bare(name: &str) -> String {
    name.split(|c: char| !c.is_alphanumeric() && !"+<>=".contains(c))
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}
