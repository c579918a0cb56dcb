//! GeNIe's XDSL.

use std::fmt::{self, Write};

use hoppe_model::Network;

use crate::escape;

/// `labels` are the variables' names as people read them.
pub fn write(network: &Network, labels: &[String]) -> Result<String, fmt::Error> {
    let (ids, mut nodes, mut drawing) = (super::identifiers(network), String::new(), String::new());
    for (node, [left, top]) in super::laid_out(network) {
        let (id, label) = (&ids[node], quick_xml::escape::escape(escape::terminal(&labels[node])));
        writeln!(nodes, "    <cpt id=\"{id}\">")?;
        for state in escape::identifiers(&network.variables()[node].states) {
            writeln!(nodes, "      <state id=\"{state}\" />")?;
        }
        let parents: Vec<_> =
            network.dag().parents(node).map(|parent| ids[parent].as_str()).collect();
        if !parents.is_empty() {
            writeln!(nodes, "      <parents>{}</parents>", parents.join(" "))?;
        }
        writeln!(
            nodes,
            "      <probabilities>{}</probabilities>\n    </cpt>",
            super::numbers(network.table(node))
        )?;
        writeln!(drawing, "      <node id=\"{id}\">\n        <name>{label}</name>")?;
        drawing += "        <interior color=\"e5f6f7\" />\n        <outline color=\"000080\" />\n";
        drawing += "        <font color=\"000000\" name=\"Arial\" size=\"8\" />\n";
        writeln!(
            drawing,
            "        <position>{left} {top} {} {}</position>\n      </node>",
            left + 110,
            top + 50
        )?;
    }
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<smile version=\"1.0\" id=\"best\">\n  \
         <nodes>\n{nodes}  </nodes>\n  \
         <extensions>\n    <genie version=\"1.0\" app=\"hoppe\" \
         name=\"best\">\n{drawing}    </genie>\n  \
         </extensions>\n</smile>\n"
    ))
}
