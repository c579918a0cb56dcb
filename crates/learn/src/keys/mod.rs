//! Settings by name, for front ends: experiment files, flags, and the arguments of other languages.
//!
//! A [`Section`] lists its [`Key`]s once, and a front end makes its parser, its help and its columns
//! from that list. [`Values`] are what was given. They are stored, shown and hashed as they are, and
//! for any other use become typed settings with [`Values::typed`].
//!
//! This module serves hoppe's own front ends, which must handle every [`Type`]. It may change with them.

mod design;
mod key;
mod seed;
mod values;

pub use design::{Cell, Design, Point};
pub use key::{Key, Section, Type};
pub use seed::{Seeds, fingerprint};
pub use values::Values;
pub(crate) use values::named_groups;
