use std::collections::BTreeMap;
use std::path::PathBuf;

use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::{EDGE_WEIGHT, PriorKind};
use crate::keys::{Key, Type, named_groups};
use crate::words::{listed, tidy};
use crate::{Error, Kind, Result};

/// Mukherjee and Speed's prior: log weights for named edges and for numbers of parents.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Concordance {
    /// The factor for every edge; `None` is 1.
    pub edge_weight: Option<f64>,
    /// `(from, to, log weight)`, whose ends are variables or groups. An edge gets all that cover it.
    #[serde(skip)]
    pub weights: Vec<(String, String, f64)>,
    /// The file that a front end was told to read `weights` from.
    #[serde(rename = "weights")]
    weights_file: Option<PathBuf>,
    /// Groups of variables, each with its name.
    #[serde(default, with = "named_groups")]
    pub groups: Vec<(String, Vec<String>)>,
    /// Log weights for 0, 1, 2, ... parents. The last also serves for any more.
    #[serde(default)]
    pub in_degree: Vec<f64>,
    /// Multiplies all the log weights.
    pub strength: f64,
}

impl Kind for Concordance {
    const NAME: &'static str = "concordance";
    const KEYS: &'static [Key] = &[
        EDGE_WEIGHT,
        Key::new(
            "weights",
            Type::Path(&[]),
            "A table from,to,weight of log weights for edges between variables or groups",
        ),
        Key::new("groups", Type::NamedGroups, "Groups of variables that `weights` can name"),
        Key::new(
            "in_degree",
            Type::Numbers,
            "Log weights for 0, 1, 2, ... parents; the last serves for any more",
        ),
        Key::new("strength", Type::Positive, "Multiplies all the log weights").default("1"),
    ];

    fn check(&self) -> Result<()> {
        if !self.groups.is_empty() && self.weights.is_empty() && self.weights_file.is_none() {
            let message = "`groups` only give names for `weights` to use, so give that too";
            return Err(Error::bad_setting("groups", message));
        }
        Ok(())
    }
}

impl PriorKind for Concordance {
    fn prior(&self) -> Prior {
        Prior::Concordance(self.unnamed())
    }

    fn prior_on(&self, names: &[&str]) -> Result<Prior> {
        let (members, mut prior) = (self.members(names)?, self.unnamed());
        let ends = self.weights.iter().flat_map(|(from, to, _)| [from.as_str(), to.as_str()]);
        Error::check_names(
            "there is no variable or group",
            ends,
            &members.keys().collect::<Vec<_>>(),
        )
        .map_err(|error| error.of_key("weights"))?;
        for (from, to, weight) in &self.weights {
            let edges = members[from]
                .iter()
                .flat_map(|&from| members[to].iter().map(move |&to| (from, to)));
            prior.edges.extend(
                edges.filter(|(from, to)| from != to).map(|edge| (edge, weight * self.strength)),
            );
        }
        Ok(Prior::Concordance(prior))
    }
}

impl Concordance {
    /// The file that `weights` are to be read from, if the settings were given by name.
    pub fn weights_file(&self) -> Option<&std::path::Path> {
        self.weights_file.as_deref()
    }

    fn unnamed(&self) -> hoppe_model::Concordance {
        let mut prior = hoppe_model::Concordance::default();
        prior.any_edge = self.edge_weight.map_or(0.0, libm::log);
        prior.in_degree = self.in_degree.iter().map(|weight| weight * self.strength).collect();
        prior
    }

    /// The nodes that each variable's or group's name stands for.
    fn members(&self, names: &[&str]) -> Result<BTreeMap<String, Vec<usize>>> {
        let mut members: BTreeMap<_, _> =
            names.iter().enumerate().map(|(node, name)| (name.to_string(), vec![node])).collect();
        for (group, own) in &self.groups {
            let own: Vec<_> = own.iter().map(|name| tidy(name)).collect();
            Error::check_names(
                "in `groups`, the data has no variable",
                own.iter().map(String::as_str),
                names,
            )
            .map_err(|error| error.of_key("groups"))?;
            let nodes = (0..names.len()).filter(|&node| own.iter().any(|name| name == names[node]));
            if members.insert(tidy(group), nodes.collect()).is_some() {
                let message = format!("the group {} has a variable's name", listed([group]));
                return Err(Error::bad_setting("groups", message).with_help("rename the group"));
            }
        }
        Ok(members)
    }
}
