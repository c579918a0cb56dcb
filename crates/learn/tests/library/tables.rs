//! Tables of numbers that are written down as equations.

use hoppe_learn::model::Random;
use hoppe_learn::{Column, Distribution, Fit, Frame, Link, Question, Settings, learn};

pub struct Table {
    pub rows: usize,
    pub random: Random,
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Table {
    pub fn new(rows: usize, seed: u64) -> Self {
        Self { rows, random: Random::new(seed), columns: Vec::new() }
    }

    /// Adds a column. `value` is given the row so far, and standard normal noise.
    pub fn with(mut self, name: &str, value: impl Fn(&[f64], f64) -> f64) -> Self {
        let cell = |row: usize| {
            value(
                &Vec::from_iter(self.columns.iter().map(|column| column.1[row])),
                self.random.gaussian(),
            )
        };
        let column = (0..self.rows).map(cell).collect();
        self.columns.push((name.into(), column));
        self
    }

    pub fn noise(self, name: &str) -> Self {
        self.with(name, |_, noise| noise)
    }

    pub fn frame(&self) -> Frame {
        Frame::new(self.columns.iter().map(|(name, values)| Column::numbers(name, values.clone())))
            .unwrap()
    }

    pub fn fit(&self) -> Fit {
        learn(self.frame(), &auto()).unwrap()
    }

    /// With its last column known to come last.
    pub fn fit_in_order(&self) -> Fit {
        learn(self.frame(), &self.in_order(auto())).unwrap()
    }

    pub fn in_order(&self, mut settings: Settings) -> Settings {
        settings.knowledge.tiers =
            vec![vec!["*".into()], vec![self.columns[self.columns.len() - 1].0.clone()]];
        settings
    }
}

pub fn auto() -> Settings {
    Settings::auto().with_iterations(500)
}

pub fn likely(fit: &Fit) -> Vec<(usize, usize)> {
    let links = fit.links().iter().filter(|link| link.probability > 0.5);
    links.map(|link| (link.from.min(link.to), link.from.max(link.to))).collect()
}

pub fn link(fit: &Fit, pair: [usize; 2]) -> Link {
    *fit.links().iter().find(|link| pair.contains(&link.from) && pair.contains(&link.to)).unwrap()
}

/// The mean, and the standard deviation of single cases.
pub fn answer(fit: &Fit, question: Question) -> [f64; 2] {
    let Distribution::Measurement { mean, spread, .. } = fit.query(&question).unwrap().distribution
    else {
        panic!()
    };
    [mean, spread]
}

/// As `--tiers` takes them.
pub fn with_tiers(mut settings: Settings, tiers: &str) -> Settings {
    settings.knowledge.tiers =
        tiers.split(';').map(|tier| tier.split(',').map(Into::into).collect()).collect();
    settings
}
