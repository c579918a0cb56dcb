//! Effects and drivers, for Python and R.

use hoppe_learn::words::listed;
use hoppe_learn::{Among, Contrast, Control, Level};
use hoppe_report::cell::CellResult;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Reply;
use crate::error::{Error, Result};
use crate::{ask, heartbeat};

/// A contrast without its outcome. Each level is text or a number.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Asked {
    of: String,
    from: Value,
    to: Value,
    by: Option<String>,
    on: Option<String>,
    horizon: usize,
}

impl Asked {
    pub fn effect(&self, outcome: &str, result: &CellResult, control: Control) -> Result<Reply> {
        let mut contrast = Contrast::new(outcome, &self.of).among(match self.on.as_deref() {
            None | Some("all") => Among::All,
            Some("treated") => Among::Treated,
            Some("untreated") => Among::Untreated,
            Some(other) => {
                return Err(Error::input(format!(
                    "`on` must be `all`, `treated` or `untreated`, and not {}",
                    listed([other])
                )));
            }
        });
        let level =
            |value: &Value| value.as_f64().map(Level::Number).or(value.as_str().map(Level::from));
        (contrast.from, contrast.to, contrast.by) =
            (level(&self.from), level(&self.to), self.by.clone());
        contrast.horizon = self.horizon;
        let _beat = heartbeat::of("estimating");
        let effect = ask::require_a_table(result)?.effect_with(&contrast, control)?;
        effect.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let text = ask::effect_in_words(&contrast, &effect).whole();
        Ok(json!({ "answer": ask::effect_as_json(&contrast, &effect), "text": text }).into())
    }
}

pub(super) fn drivers(outcome: &str, result: &CellResult, control: Control) -> Result<Reply> {
    let _beat = heartbeat::of("estimating");
    let drivers = ask::require_a_table(result)?.drivers_with(outcome, control)?;
    drivers.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(ask::drivers_as_rows(&drivers).into())
}
