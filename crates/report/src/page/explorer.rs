//! The drawing that can be touched: its markup, and the facts that its script shows.

use hoppe_learn::{Arrow, Link, Prepared};
use serde_json::{Value, json};

use super::Figure;
use super::drawing::FONT;
use super::graph::Links;
use super::portraits::Portraits;
use super::svg::{shortened, text_width};
use crate::cell::CellResult;
use crate::escape::html;
use crate::summary::strength_in_words;

/// Less probable causes, effects and layers are not listed, nor more than so many.
const LEAST_LISTED: f64 = 0.2;
const MOST_LISTED: usize = 12;

pub struct Explorer {
    /// The likely links, which is all that shows with scripts off.
    pub figure: Figure,
    pub markup: String,
}

impl Explorer {
    pub fn new(result: &CellResult, links: &Links, table: Option<&Prepared>) -> Self {
        let which = match result.fit.diagnostics() {
            Some(_) => "The links that are more likely than not",
            None => "The links that most of the best graphs have",
        };
        let layout = match links.has_layers {
            true => ", in their layers.",
            false => ". A variable's place in the drawing means nothing.",
        };
        let caption = &format!("{which}{layout}");
        let figure = Figure::new("cell-1-graph", caption, links.svg(links.likely().len()));
        let has_faint = links.all.len() > links.likely().len();
        let faint = if has_faint {
            links.svg(links.all.len()).finish(&format!("Links{layout}"))
        } else {
            String::new()
        };
        let unlinked = links.unlinked();
        let markup = format!(
            include_str!("explorer.html"),
            name = figure.name,
            svg = figure.svg,
            caption = caption,
            hidden = if unlinked.is_empty() { " hidden" } else { "" },
            unlinked = unlinked.into_iter().map(html).collect::<Vec<_>>().join(", "),
            faint = faint,
            // Nothing in a name can then end the script, or open a comment in it.
            facts = facts(result, links, table).to_string().replace('<', "\\u003c"),
            script =
                [include_str!("view.js"), include_str!("panel.js"), include_str!("explorer.js")]
                    .concat(),
        );
        Self { figure, markup }
    }
}

fn share(probability: f64) -> f64 {
    (probability * 1000.0).round() / 1000.0
}

fn facts(result: &CellResult, links: &Links, table: Option<&Prepared>) -> Value {
    let (fit, names, portraits) = (&result.fit, result.names(), table.and_then(Portraits::new));
    // Each variable's causes, effects and layers.
    let mut lists = vec![[Vec::new(), Vec::new(), Vec::new()]; names.len()];
    for pair in
        fit.ancestors_by_arrows().into_iter().filter(|pair| pair.probability >= LEAST_LISTED)
    {
        lists[pair.to][0].push((pair.from, share(pair.probability)));
        lists[pair.from][1].push((pair.to, share(pair.probability)));
    }
    for place in &fit.pooled().layers {
        let layer = place.layer.saturating_sub(result.first_layer());
        let is_listed = place.probability >= LEAST_LISTED || layer == links.layers[place.node];
        lists[place.node][2].extend(is_listed.then_some((layer + 1, share(place.probability))));
    }
    let consensus = fit.consensus();
    let variable = |(node, mut lists): (usize, [Vec<(usize, f64)>; 3])| {
        lists.iter_mut().for_each(|list| list.sort_by(|a, b| b.1.total_cmp(&a.1)));
        let [causes, effects, layers] =
            lists.each_ref().map(|list| &list[..list.len().min(MOST_LISTED)]);
        let (label, parents) = (shortened(&names[node]), Vec::from_iter(consensus.parents(node)));
        json!({
            "name": names[node],
            "label": label,
            "width": (text_width(&label, FONT) + 12.0).round(),
            "layer": links.layers[node] + 1,
            "layers": layers,
            "causes": causes,
            "effects": effects,
            "unlisted": [lists[0].len() - causes.len(), lists[1].len() - effects.len()],
            "measured": table.is_some_and(|table| table.is_measured(node)),
            "axis": portraits.as_ref().map(|portraits| &portraits.axes[node].0),
            "words": portraits.as_ref().map(|portraits| portraits.given(node, &parents)),
        })
    };
    let link = |link: &Link| {
        json!({
            "from": result.ends(link).0,
            "earlier": (link.lag > 0).then_some(link.from),
            "lag": link.lag,
            "dependent": link.has_dependent_rows,
            "to": link.to,
            // Down, so that the page and the drawing agree on what is likely.
            "probability": (link.probability * 1000.0).floor() / 1000.0,
            "direction": share(link.direction),
            "reversible": link.reversible.map(share),
            "directed": link.arrow.is_some(),
            "arrow": link.arrow.map(Arrow::name),
            "confounded": link.is_confounded,
            "unsettled": link.settled == Some(false),
            "strength": link.strength.map(|strength| strength_in_words(strength).trim().to_string()),
            "counts": portraits.as_ref().map(|portraits| portraits.together(link.from, link.to)),
        })
    };
    json!({
        "variables": lists.into_iter().enumerate().map(variable).collect::<Value>(),
        "links": links.all.iter().map(link).collect::<Value>(),
        "own": fit.variables().len(),
        "hasDraws": fit.diagnostics().is_some(),
        "hasLayers": links.has_layers,
        "hasPaths": !fit.draws().is_empty() || fit.diagnostics().is_none(),
        "isSample": portraits.as_ref().is_some_and(Portraits::is_a_sample),
    })
}
