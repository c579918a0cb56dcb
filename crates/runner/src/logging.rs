//! Logs go to standard error, as plain lines. A full subscriber would add seconds to every build.

use std::fmt::Debug;
use std::io::Write;
use std::sync::Arc;

use hoppe_learn::words::terminal;
use tracing::field::Field;
use tracing::{Dispatch, Event, Level, Metadata, Subscriber, span};

use crate::watch::Watch;

pub fn start(level: Level) {
    // A program that has its own subscriber keeps it.
    let _ = tracing::subscriber::set_global_default(Plain(level, None));
}

/// For the threads of one piece of work, whose logs become its news.
pub fn to_watch(watch: Arc<Watch>) -> Dispatch {
    Dispatch::new(Plain(Level::INFO, Some(watch)))
}

struct Plain(Level, Option<Arc<Watch>>);

impl Subscriber for Plain {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= self.0
    }

    fn event(&self, event: &Event<'_>) {
        let is_warning = *event.metadata().level() <= Level::WARN;
        let mut text = String::from(if is_warning && self.1.is_none() { "warning: " } else { "" });
        event.record(&mut |_: &Field, message: &dyn Debug| text += &format!("{message:?}"));
        let lines: String = text.lines().map(|line| terminal(line) + "\n").collect();
        if let Some(watch) = &self.1 {
            // The caller asked for those choices, by leaving them open.
            let is_choice = lines.contains(": auto: ");
            let news = &mut *watch.news();
            let list =
                if is_warning && !is_choice { &mut news.warnings } else { &mut news.remarks };
            return list.push(lines.trim_end().into());
        }
        // A closed standard error is no reason to stop.
        let _ = std::io::stderr().write_all(lines.as_bytes());
    }

    // There are no spans.
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}
