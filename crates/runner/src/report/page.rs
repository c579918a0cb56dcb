//! The page around the figures.

use super::{Figure, Part};
use crate::escape::html as escaped;
use crate::store::Manifest;
use crate::summary::Text;

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 1040px; margin: 2em auto; padding: 0 1em; }
h1 { margin-bottom: .3em; } h2 { margin-top: 2em; border-top: 1px solid #ddd; padding-top: .8em; }
p, li { max-width: 54em; overflow-wrap: anywhere; } .about, figcaption, footer { color: #555; font-size: 13px; }
.verdict { background: #eef5fa; border-left: 4px solid #0072b2; padding: .6em 1em; }
.alarm { background: #fdf0e6; border-left: 4px solid #d55e00; padding: .6em 1em; }
.table { overflow: auto; max-height: 32em; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .8em; text-align: left; white-space: nowrap; border-bottom: 1px solid #e4e4e4; }
th { border-bottom: 2px solid #555; position: sticky; top: 0; background: #fff; }
.figures { display: flex; flex-wrap: wrap; gap: 1.2em 2em; } figure { margin: .5em 0; max-width: 100%; }
figure svg { max-width: 100%; height: auto; display: block; } figcaption { width: 0; min-width: 100%; }
pre { background: #f6f6f6; padding: 1em; overflow: auto; } footer { margin-top: 3em; }
";

pub fn html(manifest: &Manifest, text: &Text, answer: Option<&Figure>, parts: &[Part]) -> String {
    let experiment = &manifest.experiment;
    let name = escaped(&experiment.name);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{name}</title>\n<link rel=\"icon\" href=\"data:,\">\n\
         <style>{STYLE}</style>\n</head>\n<body>\n<h1>{name}</h1>\n"
    );
    let [above, below] = text.html();
    page.extend([above].into_iter().chain(answer.map(figure)).chain([below]));
    if !manifest.warnings.is_empty() {
        page += "<h2>How the data were read</h2>\n<ul>\n";
        page.extend(
            manifest
                .warnings
                .iter()
                .take(200)
                .map(|warning| format!("<li>{}</li>\n", escaped(warning))),
        );
        page += "</ul>\n";
    }
    for part in parts {
        let figures: String = part.figures.iter().map(figure).collect();
        page += &format!(
            "<h2>{}</h2>\n<p class=\"about\">{}</p>\n<div class=\"figures\">\n{figures}</div>\n",
            escaped(&part.title),
            escaped(&part.about)
        );
    }
    page + &format!(
        "<h2>The experiment</h2>\n<pre>{}</pre>\n\
         <footer>Made by hoppe {}. Each figure is also in the folder figures, and the tables are in summary.tex.\
         </footer>\n</body>\n</html>\n",
        experiment.toml.lines().map(escaped).collect::<Vec<_>>().join("\n"),
        env!("CARGO_PKG_VERSION")
    )
}

fn figure(figure: &Figure) -> String {
    format!(
        "<figure id=\"{}\">{}<figcaption>{}</figcaption></figure>\n",
        figure.name,
        figure.svg,
        escaped(&figure.caption)
    )
}
