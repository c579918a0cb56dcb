//! Logs go to standard error, as plain lines or as JSON. A call from Python or R gets them as news.

use std::fmt::{self, Debug};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hoppe_learn::words::terminal;
use tracing::field::Field;
use tracing::{Dispatch, Event, Level, Subscriber};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, Registry};

use crate::error::Error;
use crate::heartbeat;
use crate::watch::Watch;

/// How logs are written.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    /// Plain lines
    Text,
    /// One JSON object on each line, with its time and level
    Json,
}

static IS_JSON: AtomicBool = AtomicBool::new(false);

/// `level` is the one that a flag asks for, which comes before `RUST_LOG`.
pub fn start(level: Option<Level>, format: LogFormat) {
    let wanted = std::env::var("RUST_LOG").ok().filter(|text| level.is_none() && !text.is_empty());
    let parsed = wanted.as_deref().map(str::parse::<Targets>);
    let filter =
        parsed.as_ref().and_then(|parsed| parsed.as_ref().ok()).cloned().unwrap_or_default();
    // A setting that is meant for another program must not hide our warnings.
    let default = filter.default_level().unwrap_or(level.unwrap_or(Level::INFO).into());
    // A closed standard error is no reason to stop.
    let lines =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    let lines = match format {
        LogFormat::Text => lines.event_format(PlainLines).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    let subscriber = Registry::default().with(lines).with(filter.with_default(default));
    // A program that has its own subscriber keeps it.
    let is_ours = tracing::subscriber::set_global_default(subscriber).is_ok();
    IS_JSON.store(is_ours && format == LogFormat::Json, Ordering::Relaxed);
    if let Some(Err(why)) = parsed {
        tracing::warn!("RUST_LOG is ignored ({why}); write it as in RUST_LOG=debug");
    }
}

/// Whether everything on standard error must be JSON, which leaves no room for a progress bar.
pub fn is_json() -> bool {
    IS_JSON.load(Ordering::Relaxed)
}

/// Shows the error that ends the command, in the format of the logs.
pub fn report(error: &Error) -> std::process::ExitCode {
    match is_json() && tracing::enabled!(Level::ERROR) {
        true => {
            tracing::error!(status = error.status(), "{error}");
            error.status().into()
        }
        false => error.report(),
    }
}

/// A subscriber for the threads of one call from Python or R. It turns their logs into news for the caller.
pub fn to_watch(watch: Arc<Watch>) -> Dispatch {
    Dispatch::new(Registry::default().with(AsNews(watch)).with(LevelFilter::INFO))
}

fn is_warning(event: &Event<'_>) -> bool {
    *event.metadata().level() <= Level::WARN
}

/// Messages quote the user's files, so characters that a terminal would obey are escaped.
fn message(event: &Event<'_>) -> String {
    let mut text = String::new();
    event.record(&mut |_: &Field, message: &dyn Debug| text += &format!("{message:?}"));
    text.lines().map(terminal).collect::<Vec<_>>().join("\n")
}

struct PlainLines;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static>
    FormatEvent<S, N> for PlainLines
{
    fn format_event(&self, _: &FmtContext<S, N>, mut out: Writer, event: &Event) -> fmt::Result {
        writeln!(out, "{}{}", if is_warning(event) { "warning: " } else { "" }, message(event))
    }
}

struct AsNews(Arc<Watch>);

impl<S: Subscriber> Layer<S> for AsNews {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let (message, news) = (message(event), &mut *self.0.news());
        match (is_warning(event), event.metadata().target()) {
            (true, _) => news.warnings.push(message),
            (_, heartbeat::TARGET) => news.progress = Some(message),
            _ => news
                .remarks
                .push(message.strip_prefix("note: data: ").map_or(message.clone(), Into::into)),
        }
    }
}
