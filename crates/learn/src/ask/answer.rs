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
    /// The variables whose values were given as numbers, and so are not read as a table's text is.
    pub(super) typed: Vec<String>,
}

impl Question {
    /// With nothing known.
    pub fn new(target: &str) -> Self {
        Self {
            target: target.into(),
            given: Vec::new(),
            set: Vec::new(),
            seed: 1,
            typed: Vec::new(),
        }
    }

    /// With one more variable seen.
    pub fn given(mut self, variable: &str, value: impl ToString) -> Self {
        self.given.push((variable.into(), value.to_string()));
        self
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
