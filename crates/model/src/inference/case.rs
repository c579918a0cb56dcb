/// What is known of one case.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    /// For each variable a state, or a number on the model's scale. NaN is unknown.
    pub values: Vec<f64>,
    /// The variables whose values were set from outside.
    pub set: Vec<usize>,
}

impl Case {
    /// Nothing is known.
    pub fn unknown(nodes: usize) -> Self {
        Self { values: vec![f64::NAN; nodes], set: Vec::new() }
    }

    /// Whether a variable has no value.
    #[inline]
    pub fn lacks(&self, node: usize) -> bool {
        self.values[node].is_nan()
    }

    /// Whether it has a value that came about in the usual way.
    #[inline]
    pub fn shows(&self, node: usize) -> bool {
        !self.lacks(node) && !self.set.contains(&node)
    }
}
