//! Columns that say something of each row, and are no variables.

use super::clock::{Clock, Stamps};
use super::dependence::Suspects;
use super::{Preparation, options, survey};
use crate::error::Result;
use crate::{Column, Frame};

/// What is known of each row besides its variables.
#[derive(Default)]
pub(super) struct Sides {
    pub weights: Option<Vec<f64>>,
    pub times: Option<(Clock, Stamps)>,
    pub suspects: Suspects,
}

impl Sides {
    /// Takes their columns from a frame.
    pub fn take(frame: &mut Frame, options: &Preparation) -> Result<Self> {
        let (rows, prefers_comma) = (frame.rows(), frame.prefers_decimal_comma);
        let suspects = Suspects::among(&frame.columns, options);
        let [weights, time, subject] =
            [&options.case_weights, &options.time, &options.subject].map(|name| take(frame, name));
        let weights =
            weights.map(|column| survey::read(&column, options, prefers_comma)).transpose()?;
        let mut clock = Clock::new(options);
        if !options.is_a_series() {
            return Ok(Self { weights, times: None, suspects });
        }
        let stamps = clock.read([time.as_ref(), subject.as_ref()], rows, prefers_comma)?;
        // Here a repeated time is still at its own row.
        clock.order(&stamps)?;
        Ok(Self { times: Some((clock, stamps)), ..Self::default() })
    }

    pub fn keep_rows(&mut self, keep: &[bool]) {
        let rows = Vec::from_iter((0..keep.len()).filter(|&row| keep[row]));
        self.weights
            .iter_mut()
            .for_each(|weights| *weights = rows.iter().map(|&row| weights[row]).collect());
        self.times.iter_mut().for_each(|(_, stamps)| *stamps = stamps.part(&rows));
        self.suspects.subjects.iter_mut().for_each(|column| column.keep_rows(keep));
    }
}

pub(super) fn take(frame: &mut Frame, name: &Option<String>) -> Option<Column> {
    let is_it = |column: &Column| options::is_among(column.name(), name);
    frame.columns.iter().position(is_it).map(|at| frame.columns.remove(at))
}
