//! A question, and what comes back.

/// What is asked. Values are written as they were in the table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// The variable whose distribution is wanted.
    pub target: String,
    /// Variables with the values that they are seen to have.
    pub given: Vec<(String, String)>,
    /// Variables with the values that they are set to, from outside.
    pub set: Vec<(String, String)>,
    /// The same seed gives the same answer. 1 by default.
    pub seed: u64,
    /// In a time series, how many steps after the present the target is. A variable's earlier values are named as in
    /// `x[t-1]`.
    pub horizon: usize,
    /// The variables whose values were given as numbers, and so are not read as a table's text is.
    pub(super) typed: Vec<String>,
    pub(super) restrictions: Vec<(String, Restriction)>,
}

/// The side of a limit on which a variable is seen to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    /// `>`
    Above,
    /// `>=`
    AtLeast,
    /// `<`
    Below,
    /// `<=`
    AtMost,
}

impl Bound {
    /// Each with its sign, the longer signs first.
    const SIGNS: [(Self, &str); 4] =
        [(Self::AtLeast, ">="), (Self::AtMost, "<="), (Self::Above, ">"), (Self::Below, "<")];

    /// The bound whose sign some text starts with, and the rest of that text.
    pub fn at_start_of(text: &str) -> Option<(Self, &str)> {
        Self::SIGNS
            .iter()
            .find_map(|&(bound, sign)| Some((bound, text.trim_start().strip_prefix(sign)?.trim())))
    }

    pub(crate) fn holds(self, value: f64, limit: f64) -> bool {
        match self {
            Self::Above => value > limit,
            Self::AtLeast => value >= limit,
            Self::Below => value < limit,
            Self::AtMost => value <= limit,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Restriction {
    Bounded(Bound, String),
    Among(Vec<String>),
}

impl Restriction {
    /// What text that is no single value may mean: `>50`, `>=50,<60`, or `red,blue`.
    pub fn in_text(text: &str) -> Vec<Self> {
        let parts =
            Vec::from_iter(text.split(if text.contains('|') { '|' } else { ',' }).map(str::trim));
        let bounded = |text: &str| {
            Bound::at_start_of(text).map(|(bound, limit)| Self::Bounded(bound, limit.into()))
        };
        match (parts.iter().map(|part| bounded(part)).collect::<Option<Vec<_>>>(), bounded(text)) {
            (Some(bounds), _) if !text.contains('|') => bounds,
            (_, Some(bound)) if !text.contains('|') => vec![bound],
            _ => Vec::from_iter(
                (parts.len() > 1).then(|| Self::Among(parts.into_iter().map(Into::into).collect())),
            ),
        }
    }
}

impl Question {
    /// With nothing known.
    pub fn new(target: &str) -> Self {
        Self {
            target: target.into(),
            given: Vec::new(),
            set: Vec::new(),
            seed: 1,
            horizon: 0,
            typed: Vec::new(),
            restrictions: Vec::new(),
        }
    }

    /// With one more variable seen.
    pub fn given(mut self, variable: &str, value: impl ToString) -> Self {
        self.given.push((variable.into(), value.to_string()));
        self
    }

    /// With one more variable seen to be on one side of a `limit`. Two calls give a range with both ends.
    ///
    /// ```
    /// # use hoppe_learn::{Bound, Question};
    /// let question = Question::new("pressure").given_bound("age", Bound::Above, 50).given_among("area", ["north",
    /// "east"]); assert_eq!(question.restrictions(), [("age", ">50".into()), ("area", "=north|east".into())]);
    /// ```
    pub fn given_bound(mut self, variable: &str, bound: Bound, limit: impl ToString) -> Self {
        self.restrictions.push((variable.into(), Restriction::Bounded(bound, limit.to_string())));
        self
    }

    /// With one more variable seen to have one of these states.
    pub fn given_among(
        mut self,
        variable: &str,
        states: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let states = states.into_iter().map(|state| state.to_string()).collect();
        self.restrictions.push((variable.into(), Restriction::Among(states)));
        self
    }

    /// Each variable with a bound or with several states, and how that is written after its name.
    pub fn restrictions(&self) -> Vec<(&str, String)> {
        let written = |restriction: &Restriction| match restriction {
            Restriction::Among(states) => format!("={}", states.join("|")),
            Restriction::Bounded(bound, limit) => Bound::SIGNS
                .iter()
                .filter(|other| other.0 == *bound)
                .map(|(_, sign)| format!("{sign}{limit}"))
                .collect(),
        };
        self.restrictions
            .iter()
            .map(|(name, restriction)| (name.as_str(), written(restriction)))
            .collect()
    }

    /// With one more variable set from outside: Pearl's `do`.
    pub fn setting(mut self, variable: &str, value: impl ToString) -> Self {
        self.set.push((variable.into(), value.to_string()));
        self
    }

    /// [`Question::given`], for a number that means the same whatever decimal mark the table had.
    pub fn given_number(mut self, variable: &str, value: f64) -> Self {
        self.typed.push(variable.into());
        self.given(variable, value)
    }

    /// [`Question::setting`], likewise.
    pub fn setting_number(mut self, variable: &str, value: f64) -> Self {
        self.typed.push(variable.into());
        self.setting(variable, value)
    }
}

/// A target's distribution. Intervals are of 95%, and cover doubt about both the graph and its parameters.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Distribution {
    /// Each list has one entry for each state.
    #[non_exhaustive]
    Category {
        /// The states.
        states: Vec<String>,
        /// The chance that a new case has each.
        probability: Vec<f64>,
        /// The lower ends of the intervals.
        low: Vec<f64>,
        /// Their upper ends.
        high: Vec<f64>,
    },
    /// In the table's own units.
    #[non_exhaustive]
    Measurement {
        /// The mean of such cases.
        mean: f64,
        /// The lower end of that mean's interval.
        low: f64,
        /// Its upper end.
        high: f64,
        /// The standard deviation of a new case.
        spread: f64,
        /// Where 95% of new cases fall.
        range: [f64; 2],
    },
}

/// What some of the graphs say of an intervention.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// What those graphs have in common, in words.
    pub condition: String,
    /// Their share of the posterior. `None` for a graph that is seldom or never drawn, and yet cannot be ruled
    /// out: it is equivalent to the best, or differs from it only in links that have no arrow.
    pub share: Option<f64>,
    /// The probability of each state, or a continuous variable's mean.
    pub values: Vec<f64>,
}

/// What a [`Question`] gets.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The average over graphs and their parameters.
    pub distribution: Distribution,
    /// The graphs that it is the average of.
    pub graphs: usize,
    /// If inference had to sample, or had time for only some of the draws: the standard error that this adds
    /// to the least sure probability, or to the mean.
    pub error: Option<f64>,
    /// Under an intervention, the ways in which graphs disagree. Empty if they do not.
    pub readings: Vec<Reading>,
    /// What an intervention's answer assumes.
    pub assumptions: Option<&'static str>,
    /// Reasons for doubt, which the user should be shown.
    pub warnings: Vec<String>,
}
