//! What each call does.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use hoppe_learn::words::listed;
use hoppe_learn::{Control, Folds, Predictor, Question, Sampling};
use hoppe_tables::rows::{Cells, Rows, Series};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::given::{Given, NAME};
use super::{Reply, graphs, settings, tables};
use crate::ask::{self, Asked, Comparison};
use crate::error::{Error, Result};
use crate::execute::Pace;
use crate::experiment::{self, Experiment, Inputs, Origin};
use crate::input::{Reading, Table, read_parts};
use crate::publish;
use crate::report::{Links, Report};
use crate::store::{Folder, Manifest, Results};
use crate::summary::{Block, Summary};
use crate::watch::Watch;

const CHECKPOINT_EVERY: Duration = Duration::from_secs(30);

/// The predictor that was used last, with its token and cell. One with gaps takes a second to make.
type Remembered = ((String, Option<usize>), Arc<Predictor>);
static LATEST: Mutex<Option<Remembered>> = Mutex::new(None);

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Work {
    Learn,
    Run,
    Validate,
    #[default]
    Open,
    Table,
    Summary,
    Report,
    Graphs,
    Drawing,
    Network,
    Chains,
    Causes,
    Query,
    Predict,
}

/// Each kind of work uses some of these.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Request {
    work: Work,
    pub threads: Option<usize>,
    /// The results folder; for `run`, empty is the usual one.
    dir: PathBuf,
    /// Whether the folder is to be removed if the work fails.
    is_temporary: bool,
    /// The same for as long as the folder holds the same fit.
    token: String,
    /// A table's file, or an experiment's.
    path: Option<PathBuf>,
    settings: Map<String, Value>,
    cell: Option<usize>,
    cells: Option<Vec<usize>>,
    columns: Option<Vec<String>>,
    /// A table or a variable.
    name: Option<String>,
    given: Vec<(String, String)>,
    set: Vec<(String, String)>,
    seed: Option<u64>,
    folds: Option<usize>,
    models: Vec<String>,
}

impl Request {
    pub fn carry_out(
        &self,
        given: Option<Given>,
        watch: &Arc<Watch>,
        pool: &rayon::ThreadPool,
    ) -> Result<Reply> {
        let control = Control::default().on(pool).cancelled_by(&watch.cancelled);
        let outcome = given.map(Given::table).transpose().and_then(|table| match self.work {
            Work::Learn => self.learn(table, watch),
            Work::Run => self.run(watch),
            Work::Validate => self.validate(table, watch, control),
            Work::Query => self.query(&control),
            Work::Predict => self.predict(table, &control),
            _ => self.read(watch),
        });
        if self.is_temporary && (outcome.is_err() || matches!(self.work, Work::Validate)) {
            let _ = std::fs::remove_dir_all(&self.dir);
        }
        outcome
    }

    fn asked(&self) -> Asked {
        Asked { path: self.dir.clone(), cell: self.cell, data: None }
    }

    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    fn file(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    fn learn(&self, table: Option<Table>, watch: &Arc<Watch>) -> Result<Reply> {
        let origin = table.map_or(Origin::File(self.file().into()), |own| {
            Origin::Memory(NAME.into(), own.into())
        });
        let request = settings::request(&self.settings, &self.dir, false)?;
        let folder = Folder::new(&self.dir);
        let auto = publish::stored_experiment(&folder).map(|own| own.auto).unwrap_or_default();
        let experiment = request.under(auto).experiment(&origin, Some(Sampling::USUAL_DRAWS))?;
        experiment.announce_choices();
        let inputs = Inputs::read(&experiment)?;
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        publish::check_room_for_its_file(&folder)?;
        let manifest = Manifest::settle(&folder, &experiment, &inputs, 1)?;
        folder.write(experiment::Request::FILE, experiment.toml.as_bytes())?;
        finish(Results::new(folder, manifest), &inputs, watch)
    }

    fn run(&self, watch: &Arc<Watch>) -> Result<Reply> {
        let out = Some(self.dir.clone()).filter(|dir| !dir.as_os_str().is_empty());
        let (experiment, folder): (Experiment, _) = publish::open(self.file(), out)?;
        let inputs = Inputs::read(&experiment)?;
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        let manifest = Manifest::settle(&folder, &experiment, &inputs, 1)?;
        finish(Results::new(folder, manifest), &inputs, watch)
    }

    fn validate(&self, table: Option<Table>, watch: &Watch, control: Control) -> Result<Reply> {
        let request = settings::request(&self.settings, &self.dir, true)?;
        let table =
            table.map_or_else(|| Table::read(self.file(), &request.file_options()?.reading), Ok)?;
        let mut folds = Folds::default();
        (folds.count, folds.target) = (self.folds.unwrap_or(folds.count), self.name.clone());
        let mut control = control.with_progress(|own| {
            watch.news().progress =
                Some(format!("{:.0}% of this model's folds", 100.0 * own.share));
        });
        let (origin, models) =
            (Origin::Memory(NAME.into(), table.into()), ask::models(&request, &self.models)?);
        Ok(Comparison::new(&origin, &models, folds, &mut control)?.as_rows().into())
    }

    fn predictor(&self, control: &Control) -> Result<Arc<Predictor>> {
        let (key, latest) = ((self.token.clone(), self.cell), || {
            LATEST.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some((_, predictor)) =
            latest().as_ref().filter(|own| own.0 == key && !key.0.is_empty())
        {
            return Ok(predictor.clone());
        }
        let predictor = Arc::new(ask::predictor(&self.asked(), control)?);
        *latest() = Some((key, predictor.clone()));
        Ok(predictor)
    }

    fn query(&self, control: &Control) -> Result<Reply> {
        let mut question = Question::new(self.name());
        (question.given, question.set) = (self.given.clone(), self.set.clone());
        question.seed = self.seed.unwrap_or(question.seed);
        let answer = self.predictor(control)?.query(&question, control)?;
        answer.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let text = ask::answer_in_words(&question, &answer).whole();
        Ok(json!({ "answer": ask::answer_as_json(&question, &answer), "text": text }).into())
    }

    fn predict(&self, table: Option<Table>, control: &Control) -> Result<Reply> {
        let predictor = self.predictor(control)?;
        let (mut predicting, mut rows, mut target) = (None, Vec::new(), self.name.clone());
        let mut visit = |table: Table| {
            let predicting = match &mut predicting {
                Some(own) => own,
                None => {
                    let name =
                        target.take().map_or_else(|| only_one_lacking(&predictor, &table), Ok)?;
                    predicting.insert(predictor.predicting(target.insert(name))?)
                }
            };
            rows.extend(
                predicting.rows(&table.frame, control).map_err(|why| table.lines.locate(why))?,
            );
            Ok(())
        };
        match table {
            Some(table) => visit(table)?,
            None => read_parts(self.file(), &Reading::default(), &predictor.names(), visit)?,
        }
        predicting
            .iter()
            .flat_map(|own| own.warnings())
            .for_each(|warning| tracing::warn!("{warning}"));
        let series = |(at, name): (usize, String)| {
            Series::required(&name, Cells::Float(rows.iter().map(|row| row[at]).collect()))
        };
        let columns = predicting.iter().flat_map(|own| own.columns()).enumerate().map(series);
        Ok(Reply { value: json!({ "target": target }), rows: Some(Rows(columns.collect())) })
    }

    fn read(&self, watch: &Watch) -> Result<Reply> {
        let open = || Results::open(Folder::new(&self.dir));
        Ok(match self.work {
            Work::Table => {
                let part = (self.cells.as_deref(), self.columns.as_deref());
                tables::read(&open()?, self.name(), part, watch)?.into()
            }
            Work::Summary => Value::from(Summary::read(&open()?)?.text.terminal()).into(),
            Work::Report => {
                let (results, cells) = (open()?, self.cells.as_deref().unwrap_or_default());
                Value::from(Report::new(&results, &Summary::read(&results)?, cells)?.page).into()
            }
            Work::Network => graphs::network(&ask::best_network(&self.asked())?).into(),
            Work::Graphs | Work::Drawing | Work::Chains | Work::Causes => {
                let (results, number) = self.asked().open()?;
                let result = ask::finished(&results, number)?;
                match self.work {
                    Work::Graphs => graphs::graphs(&result).into(),
                    Work::Drawing => Links::new(&result).as_json().into(),
                    Work::Chains => graphs::chains(&result.fit)?.into(),
                    _ => ask::relatives_as_rows(&result.fit, self.name())?.into(),
                }
            }
            _ => describe(&open()?).into(),
        })
    }
}

/// Runs the chains, and warns of whatever the summary does.
fn finish(results: Results, inputs: &Inputs, watch: &Arc<Watch>) -> Result<Reply> {
    let pace = Pace { checkpoint_every: CHECKPOINT_EVERY, watch: Some(watch.clone()) };
    let (results, _) = publish::run_chains(results, inputs, None, &pace)?;
    watch.check()?;
    watch.news().progress = Some("summarizing".into());
    for block in publish::publish(&results, Some(inputs), &[])?.0 {
        if let Block::Alarm(words) = block {
            tracing::warn!("{words}");
        }
    }
    watch.check().map(|()| describe(&results).into())
}

fn describe(results: &Results) -> Value {
    json!({
        "dir": results.folder.root().to_string_lossy(),
        "name": results.experiment().name,
        "cells": results.experiment().grid.cells.len(),
        "tables": tables::names(results),
        "notes": results.manifest.warnings,
    })
}

/// With no target named, it is the variable that the new table lacks.
fn only_one_lacking(predictor: &Predictor, table: &Table) -> Result<String> {
    let mut lacking = predictor.names();
    lacking.retain(|&name| table.frame.columns().iter().all(|column| column.name() != name));
    match lacking[..] {
        [only] => Ok(only.into()),
        [] => Err(Error::input("the new table has every variable, so name the `target`")),
        _ => Err(Error::input(format!(
            "the new table lacks {}, so name the `target`",
            listed(lacking)
        ))),
    }
}
