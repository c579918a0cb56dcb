//! The summary as HTML and as LaTeX.

use super::layout::{Block, Text};
use crate::escape::{html, latex};

/// `summary.csv` has every row.
const MOST_ROWS: usize = 1000;

impl Text {
    /// What goes above the best graph, verdicts first, and what goes below. The heading and the lists of
    /// layers are left to the page and its figure.
    pub fn html(&self) -> [String; 2] {
        let prose = |words: &str| {
            html(&words.replace('\n', " "))
                .split('`')
                .enumerate()
                .map(
                    |(at, part)| {
                        if at % 2 == 1 { format!("<code>{part}</code>") } else { part.into() }
                    },
                )
                .collect::<String>()
        };
        let row = |row: &Vec<String>, tag: &str| {
            format!(
                "<tr>{}</tr>\n",
                row.iter()
                    .map(|field| format!("<{tag}>{}</{tag}>", html(field)))
                    .collect::<String>()
            )
        };
        let block = |block: &Block| match block {
            Block::Heading(_) | Block::Lists(_) | Block::BestGraph => String::new(),
            Block::Paragraph(words) => format!("<p>{}</p>\n", prose(words)),
            Block::Verdict(words) => format!("<p class=\"verdict\">{}</p>\n", prose(words)),
            Block::Alarm(words) => format!("<p class=\"alarm\">{}</p>\n", prose(words)),
            Block::Table(_, rows) => {
                let body: String =
                    rows[1..].iter().take(MOST_ROWS).map(|fields| row(fields, "td")).collect();
                let more = if rows.len() > MOST_ROWS + 1 {
                    "<p>summary.md has the other rows.</p>\n"
                } else {
                    ""
                };
                format!(
                    "<div class=\"table\"><table>\n{}{body}</table></div>\n{more}",
                    row(&rows[0], "th")
                )
            }
        };
        let is_verdict = |block: &&Block| matches!(block, Block::Alarm(_) | Block::Verdict(_));
        let figure = self.0.iter().position(|block| matches!(block, Block::BestGraph));
        let (above, below) = self.0.split_at(figure.unwrap_or(0));
        let rest = |blocks: &[Block]| {
            blocks.iter().filter(|own| !is_verdict(own)).map(block).collect::<String>()
        };
        [
            self.0.iter().filter(is_verdict).map(block).collect::<String>() + &rest(above),
            rest(below),
        ]
    }

    /// Each table as a `tabular`, which needs no package, with the prose in comments.
    pub fn latex(&self) -> String {
        let row = |row: &Vec<String>| {
            row.iter().map(|field| latex(field)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let block = |block: &Block| match block {
            Block::Paragraph(words) | Block::Alarm(words) | Block::Verdict(words) => {
                format!("% {}\n", words.split_whitespace().collect::<Vec<_>>().join(" "))
            }
            Block::Table(named, rows) => {
                let (columns, body) = (
                    "l".repeat(*named) + &"r".repeat(rows[0].len() - named),
                    rows[1..].iter().map(row).collect::<String>(),
                );
                format!(
                    "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n\n",
                    row(&rows[0])
                )
            }
            Block::Heading(_) | Block::Lists(_) | Block::BestGraph => String::new(),
        };
        self.0.iter().map(block).collect()
    }
}
