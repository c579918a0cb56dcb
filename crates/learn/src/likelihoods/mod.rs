//! The likelihoods. Each starts as its `default()`, whose fields can then be set.

mod scoring;

use std::sync::Arc;

use hoppe_model::inference::ParameterSource;
use hoppe_model::{Dag, Imputer, Incomplete, Network, Scale, ScoreSource};
use hoppe_sampler::ExpectedScores;

use crate::error::{Error, ErrorKind, Result};
use crate::keys::{Section, Values};
use crate::{Modelled, Prepared};

crate::kinds::kinds! {
    /// A likelihood with its settings.
    enum LikelihoodSettings: LikelihoodKind in SECTION("The likelihood", &[]) {
        cooper_herskovits::CooperHerskovits,
        bdeu::Bdeu,
        adaptive_bdeu::AdaptiveBdeu,
        bge::Bge,
        mixed::Mixed,
        flexible::Flexible,
        #[cfg(test)] stepwise::Stepwise,
        #[cfg(test)] scores_only::ScoresOnly,
    }
}

/// The keys of `[likelihood]`.
pub const SECTION: Section = Section::new("likelihood", LikelihoodSettings::keys, |values| {
    LikelihoodSettings::parse(values).map(drop)
});

/// What a likelihood does. It must score families, and may also impute, answer questions and give probability
/// tables. Whatever it leaves out is an error for the user, and is never done by another model.
pub trait LikelihoodKind {
    /// What it can model. By default, only complete categorical variables.
    fn models(&self) -> Modelled {
        Modelled { categories: true, ..Modelled::default() }
    }

    /// The table as this likelihood models it, or an error if it cannot. The methods below are given the result.
    fn table(&self, table: &Prepared) -> Result<Prepared> {
        if table.data().has_gaps() && !self.models().gaps {
            return Err(cannot_sample());
        }
        Ok(if self.models().measurements { table.clone().measuring() } else { table.clone() })
    }

    /// Its model of a table's missing values, if it is one of those that [`Incomplete`] has.
    fn gaps(&self, _table: &Prepared) -> Result<Arc<Incomplete>> {
        Err(cannot_sample())
    }

    /// Its model of a table's missing values, of any kind.
    #[doc(hidden)]
    fn imputer(&self, table: &Prepared) -> Result<Arc<dyn Imputer>> {
        Ok(self.gaps(table)?)
    }

    /// Its family scores on a complete table. [`LikelihoodSettings::scores_of`] takes any.
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>>;

    /// The posteriors of its parameters on a complete table, from which questions are answered.
    #[doc(hidden)]
    fn parameters(&self, _table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        Err(cannot_answer())
    }

    /// Whether it gives Markov-equivalent graphs one score, so that a question may take one for another.
    #[doc(hidden)]
    fn is_score_equivalent(&self) -> bool {
        false
    }

    /// Whether fitting a family takes passes over the rows, so that questions can afford fewer graphs.
    #[doc(hidden)]
    fn fits_to_rows(&self) -> bool {
        false
    }

    /// A graph with its posterior mean tables.
    fn network(&self, _table: &Prepared, _dag: &Dag) -> Result<Network> {
        Err(Error::new(ErrorKind::BadSetting, "this likelihood has no probability tables"))
    }
}

impl LikelihoodSettings {
    /// The one that `--auto` chooses for a table that `needs` so much. A few missing values do not count.
    /// A later release may choose better.
    pub fn suited_to(needs: Modelled) -> Self {
        if needs.measurements { Flexible::default().into() } else { Self::linear_for(needs) }
    }

    /// The one with straight lines and full tables for a table that `needs` so much.
    pub(crate) fn linear_for(needs: Modelled) -> Self {
        match (needs.measurements, needs.categories, needs.gaps) {
            (true, true, _) => Mixed::default().into(),
            (true, false, _) => Bge { scale: Some(Scale::NormalIfSkewed) }.into(),
            (false, _, true) => Bdeu { ess: scoring::ESS_IF_INCOMPLETE }.into(),
            (false, _, false) => AdaptiveBdeu::default().into(),
        }
    }

    /// Its settings by name.
    #[doc(hidden)]
    pub fn values(&self) -> Result<Values> {
        SECTION.values_of(&self.fields())
    }

    /// Its family scores on a table, with missing values or without.
    pub fn scores_of(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        let table = self.table(table)?;
        match table.data().has_gaps() {
            true => Ok(Arc::new(ExpectedScores::of(self.imputer(&table)?))),
            false => self.scores(&table),
        }
    }
}

pub(crate) fn cannot_answer() -> Error {
    let message =
        "this likelihood only scores graphs, and has no parameters to answer questions with";
    Error::new(ErrorKind::UnsuitedLikelihood, message)
        .with_help("learn again with another --likelihood, or leave the choice to --auto")
}

fn cannot_sample() -> Error {
    Error::new(ErrorKind::UnsuitedLikelihood, "this likelihood cannot sample missing values").with_help(
        "use --likelihood bdeu, or leave the choice to --auto; or use --missing drop-rows or --missing state",
    )
}
