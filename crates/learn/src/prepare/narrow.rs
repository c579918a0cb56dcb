//! A table with more variables than chains can explore keeps those that show the most sign of links.

use std::sync::Arc;

use super::{Note, NoteKind, Prepared};
use crate::error::Result;

impl Prepared {
    /// With no more than the `most` variables.
    pub(super) fn narrowed(mut self, most: usize) -> Result<Self> {
        let all = self.codings.len();
        if all <= most {
            return Ok(self);
        }
        let kept = hoppe_model::most_linked(&self.data, most)?;
        let names = self.names().into_iter().enumerate();
        let mut others = Vec::from_iter(
            names
                .filter(|(node, _)| kept.binary_search(node).is_err())
                .map(|(_, name)| name.to_string()),
        );
        self.screened_out = others.len();
        self.left_out.extend(others.iter().cloned());
        others.sort_unstable();
        self.notes.retain(|note| {
            note.column.as_ref().is_none_or(|name| others.binary_search(name).is_err())
        });
        self.codings = kept.iter().map(|&node| self.codings[node].clone()).collect();
        self.recipe.columns = kept.iter().map(|&node| self.recipe.columns[node].clone()).collect();
        self.data = Arc::new(self.data.narrowed(&kept)?);
        let text = format!(
            "of the {all} variables, only the {most} that are most correlated with others are modelled, and the rest \
             get no link; --most-variables changes that number"
        );
        self.notes.push(Note::new(NoteKind::Narrowed, None, &text));
        Ok(self)
    }

    /// The last of the columns that are [left out](Self::left_out), if that was for showing too little sign of links.
    pub fn screened_out(&self) -> &[String] {
        &self.left_out[self.left_out.len() - self.screened_out..]
    }
}
