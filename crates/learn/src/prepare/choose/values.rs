//! The choices about a column's values: codes, amounts and slips.

use super::Survey;
use crate::Column;
use crate::prepare::codes::Tally;
use crate::prepare::column::Contents;
use crate::prepare::options::comes_from_text;
use crate::prepare::slips::Slips;
use crate::prepare::{Missing, Preparation};
use crate::words::{either, listed};

impl Survey<'_> {
    pub(super) fn read_common_codes(&mut self) {
        if self.options().missing_values.is_none()
            && let codes @ [_, ..] = &common_codes(&self.variables(), self.options())[..]
        {
            self.say(format!(
                "{} is taken for a missing value; --missing-values overrules that",
                either(codes)
            ));
            let usual = Preparation::USUALLY_MISSING.iter().map(|code| code.to_string());
            self.choices.preparation.missing_values =
                Some(usual.chain(codes.iter().cloned()).collect());
            self.reread(&Vec::from_iter(
                self.columns.iter().map(|(column, _)| column.name().into()),
            ));
        }
    }

    pub(super) fn read_own_codes(&mut self) {
        let mut found = Vec::new();
        for column in self
            .variables()
            .into_iter()
            .filter(|column| self.options().missing_in(column.name()).is_none())
        {
            let clear = Tally::new(column, self.options())
                .suspects()
                .into_iter()
                .filter(|suspect| suspect.is_clear);
            let codes: Vec<_> = clear.map(|suspect| suspect.label).collect();
            found.extend((!codes.is_empty()).then(|| (codes, column.name().to_string())));
        }
        found.sort_by(|a, b| a.0.cmp(&b.0));
        for alike in found.chunk_by(|a, b| a.0 == b.0) {
            let (codes, names) = (either(&alike[0].0), listed(alike.iter().map(|(_, name)| name)));
            self.say(format!(
                "{codes} is taken for a missing value in {names}; --missing-in overrules that"
            ));
        }
        self.choices
            .preparation
            .missing_in
            .extend(found.iter().map(|(codes, name)| (name.clone(), codes.clone())));
        self.reread(&Vec::from_iter(found.into_iter().map(|(_, name)| name)));
    }

    pub(super) fn read_amounts(&mut self, screens: bool) {
        let options = self.options();
        let names = |test: &dyn Fn(&Contents) -> bool| {
            let all = self.columns.iter().filter_map(|(_, contents)| contents.as_ref());
            Vec::from_iter(
                all.filter(|contents| test(contents) && self.is_open(contents))
                    .map(|contents| contents.name().to_string()),
            )
        };
        let mut amounts = names(&|contents| {
            if screens {
                contents.is_better_as_numbers(options)
            } else {
                contents.has_plain_amounts()
            }
        });
        // That is the logarithm of 0, which is a low value. A positive infinity is more often a division by 0.
        let logarithms = names(&|contents| {
            screens
                && contents.infinities() == [f64::NEG_INFINITY]
                && contents.would_be_continuous(options)
        });
        if !amounts.is_empty() {
            self.say(format!("the amounts or dates in {} are read as numbers", listed(&amounts)));
        }
        amounts.extend(logarithms);
        self.choices.preparation.numbers.extend_from_slice(&amounts);
        self.reread(&amounts);
    }

    pub(super) fn set_slips_aside(&mut self) {
        let (options, mut found) = (self.options(), Vec::new());
        for contents in self.having(None).filter_map(|(_, contents)| contents.as_ref()) {
            let slips = contents
                .is_continuous(options)
                .then(|| Slips::find(&contents.levels, self.columns.len()))
                .flatten();
            if let Some(slips) =
                slips.filter(|slips| slips.is_clear && options.missing != Some(Missing::Error))
            {
                found.push((
                    contents.name().to_string(),
                    slips.labels(contents),
                    slips.describe(contents),
                ));
            }
        }
        // A user who has listed the codes, or a state for them, would not expect any more.
        let is_free = |name: &str| {
            options.missing_in(name).is_none()
                && options.missing.is_none_or(|choice| choice != Missing::State)
        };
        found.retain(|(name, ..)| is_free(name));
        for (name, labels, finding) in found {
            self.tell(
                true,
                format!(
                    "{finding}. It is taken for an error or a code, and so for a missing value; \
                 --missing-in '{name}=' keeps it"
                ),
            );
            self.choices.preparation.missing_in.insert(name.clone(), labels);
            self.reread(&[name]);
        }
    }
}

/// One list serves all columns, so a code must be suspect wherever it occurs.
fn common_codes(columns: &[&Column], options: &Preparation) -> Vec<String> {
    let tallies = columns.iter().map(|column| Tally::new(column, options));
    let tallies: Vec<_> = tallies.map(|tally| (tally.lone_suspects(), tally)).collect();
    let mut codes = Vec::new();
    for (suspects, tally) in &tallies {
        codes.extend(
            suspects
                .iter()
                .filter(|suspect| suspect.is_clear && tally.has(&suspect.label))
                .map(|suspect| suspect.label.clone()),
        );
    }
    codes.sort_unstable();
    codes.dedup();
    for (suspects, tally @ Tally { column, .. }) in &tallies {
        // A list would make a category such as `NA` a missing value too.
        if !comes_from_text(column)
            && column
                .tally_of_words()
                .any(|(label, _)| Preparation::USUALLY_MISSING.contains(&label))
        {
            return Vec::new();
        }
        codes.retain(|code| {
            suspects.iter().any(|suspect| suspect.label == *code) || !tally.has(code)
        });
    }
    codes
}
