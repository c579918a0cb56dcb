//! The scores of graphs on a series: from change within subjects, and from the differences between them.

use std::sync::Arc;

use crate::{FamilyScore, Random, ScoreSource};

/// A variable that is fixed for a subject is scored with one row for each. Any other is scored within subjects, and
/// then gains whatever its fixed parents say of its level.
#[derive(Debug, Clone)]
pub struct SeriesScores {
    /// One for each set of imputations and levels. A subsample has one of them.
    pub within: Vec<Arc<dyn ScoreSource>>,
    /// Its nodes are the table's own variables, without their copies.
    pub between: Option<Arc<dyn ScoreSource>>,
    /// For each of those variables.
    pub is_fixed: Arc<[bool]>,
    /// What a row is worth within a subject, whose level has used up a part of it.
    pub weight: f64,
}

impl ScoreSource for SeriesScores {
    fn nodes(&self) -> usize {
        self.within[0].nodes()
    }

    fn rows(&self) -> usize {
        self.within[0].rows()
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        let (within, between) =
            (self.within[0].scorer(), self.between.as_ref().map(|source| source.scorer()));
        Box::new(Scorer { within, between, is_fixed: self.is_fixed.clone(), weight: self.weight })
    }

    fn has_measurements(&self) -> bool {
        self.within[0].has_measurements()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        let within = vec![self.within[random.below(self.within.len())].subsample(cases, random)?];
        let between = match &self.between {
            Some(source) => {
                Some(source.subsample((source.rows() * cases).div_ceil(self.rows()), random)?)
            }
            None => None,
        };
        Some(Arc::new(Self { within, between, ..self.clone() }))
    }
}

#[derive(Debug)]
struct Scorer {
    within: Box<dyn FamilyScore>,
    between: Option<Box<dyn FamilyScore>>,
    is_fixed: Arc<[bool]>,
    weight: f64,
}

impl Scorer {
    fn is_fixed(&self, node: usize) -> bool {
        self.is_fixed.get(node) == Some(&true)
    }

    /// The part of a family's score that comes from the differences between subjects.
    fn of_levels(&mut self, child: usize, parents: &[usize]) -> f64 {
        let present =
            Vec::from_iter(parents.iter().copied().filter(|&node| node < self.is_fixed.len()));
        let changing = Vec::from_iter(present.iter().copied().filter(|&node| !self.is_fixed(node)));
        match &mut self.between {
            Some(between) if self.is_fixed.get(child) == Some(&true) => {
                between.family(child, &present)
            }
            Some(between) if changing.len() < present.len() && child < self.is_fixed.len() => {
                between.family(child, &present) - between.family(child, &changing)
            }
            _ => 0.0,
        }
    }
}

impl FamilyScore for Scorer {
    fn nodes(&self) -> usize {
        self.within.nodes()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        if self.between.is_none() {
            return self.weight * self.within.family(child, parents);
        }
        let changing = Vec::from_iter(parents.iter().copied().filter(|&node| !self.is_fixed(node)));
        let within = if self.is_fixed(child) { 0.0 } else { self.within.family(child, &changing) };
        self.weight * within + self.of_levels(child, parents)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        let changing = Vec::from_iter(parents.iter().copied().filter(|&node| !self.is_fixed(node)));
        if self.is_fixed(child) || !self.within.extensions(child, &changing, scores) {
            return false;
        }
        let of_levels = self.of_levels(child, parents);
        for (node, score) in scores.iter_mut().enumerate() {
            *score = match self.is_fixed(node) && !parents.contains(&node) {
                true => self.family(child, &[parents, &[node]].concat()),
                false => self.weight * *score + of_levels,
            };
        }
        true
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        self.within.joint_parents(child)
    }
}
