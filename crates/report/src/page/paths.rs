//! A report is sent to others, so it names files, and not the folders that they were in.

use std::path::Path;

use hoppe_learn::keys::Design;
use hoppe_learn::keys::Type;

/// The paths of an experiment's inputs, the longest first.
pub struct Paths(Vec<String>);

impl Paths {
    pub fn of(design: &Design) -> Self {
        let mut all = Vec::new();
        for (section, list) in design.sections.iter().zip(&design.settings) {
            for key in section.keys().iter().filter(|key| matches!(key.holds, Type::Path(_))) {
                all.extend(
                    list.iter()
                        .filter_map(|values| Some(values.get(key.name)?.as_str()?.to_string())),
                );
            }
        }
        all.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        all.dedup();
        Self(all)
    }

    /// A relative path tells nothing of the machine, and stays.
    pub fn hide(&self, text: &str) -> String {
        let mut text = text.to_string();
        for path in &self.0 {
            let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
            if is_absolute(path) {
                text = text.replace(path, name).replace(&path.replace('\\', "\\\\"), name);
            }
            // A warning starts with the whole path by which its file was opened.
            if let Some(end) = text.find(&format!("{name}: ")).filter(|_| is_absolute(&text)) {
                text.drain(..end);
            }
        }
        text
    }
}

/// On any system, since a folder may have been made on another.
fn is_absolute(path: &str) -> bool {
    Path::new(path).has_root()
        || path.starts_with('\\')
        || matches!(path.as_bytes(), [_, b':', b'\\' | b'/', ..])
}
