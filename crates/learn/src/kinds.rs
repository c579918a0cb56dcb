//! The lists of likelihoods, priors and samplers. Each kind is one file, and one line of its list.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Result;
use crate::keys::{Key, Type};

/// A likelihood, a prior or a sampler. The type's fields are its settings.
pub trait Kind: Serialize + DeserializeOwned {
    /// The value of `kind` that chooses it.
    const NAME: &'static str;
    /// One for each field. Kinds that share a name must share the key.
    const KEYS: &'static [Key] = &[];

    /// Makes sure that settings, each of which is in range, fit together.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// `kind`, whose default is the first; the keys that all kinds share; and then those of each.
pub(crate) fn all_keys(
    help: &'static str,
    shared: &[Key],
    names: &'static [&'static str],
    own: &[&[Key]],
) -> Vec<Key> {
    let mut all = vec![Key::new("kind", Type::Choice(names), help).default(names[0])];
    all.extend(shared);
    for &(mut key) in own.iter().copied().flatten() {
        if all.iter().all(|other| other.name != key.name) {
            let has_it = |(_, keys): &(_, &&[Key])| keys.iter().any(|other| other.name == key.name);
            // Made once, for a static list.
            key.kinds = Vec::leak(
                names.iter().copied().zip(own).filter(has_it).map(|(name, _)| name).collect(),
            );
            all.push(key);
        }
    }
    all
}

/// Declares each `module::Type`, and an enum of them that derefs to `$behaviour`. The first is the
/// default, and any other may have a `#[cfg]`. rustfmt does not look into macros, so `just fmt` names those
/// modules' files.
macro_rules! kinds {
    (
        $(#[$doc:meta])*
        enum $list:ident: $behaviour:ident in $section:ident($help:literal, $shared:expr) {
            $($(#[$when:meta])? $module:ident::$kind:ident,)+
        }
    ) => {
        $(
            $(#[$when])?
            mod $module;
            $(#[$when])?
            pub use $module::$kind;

            $(#[$when])?
            impl From<$kind> for $list {
                fn from(kind: $kind) -> Self {
                    Self::$kind(kind)
                }
            }

            $(#[$when])?
            impl Default for $kind {
                fn default() -> Self {
                    let mut values = $crate::keys::Values::default();
                    values.set("kind", <Self as $crate::Kind>::NAME);
                    $section.add_defaults(&mut values);
                    values.typed().expect("every field has a default, or is optional")
                }
            }
        )+

        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum $list {
            $($(#[$when])? #[doc = concat!("See [`", stringify!($kind), "`].")] $kind($kind),)+
        }

        impl $list {
            /// The value of `kind` for each.
            pub const NAMES: &'static [&'static str] =
                &[$($(#[$when])? <$kind as $crate::Kind>::NAME),+];

            /// Its value of `kind`.
            pub fn name(&self) -> &'static str {
                match self {
                    $($(#[$when])? Self::$kind(_) => <$kind as $crate::Kind>::NAME,)+
                }
            }

            /// From settings by name. Those not given have their defaults.
            pub fn parse(values: &$crate::keys::Values) -> $crate::Result<Self> {
                let mut values = values.clone();
                $section.add_defaults(&mut values);
                $(
                    $(#[$when])?
                    if values.kind() == <$kind as $crate::Kind>::NAME {
                        let kind: $kind = values.typed()?;
                        return $crate::Kind::check(&kind).map(|()| Self::$kind(kind));
                    }
                )+
                let message = format!("there is no {} `{}`", $section.name, values.shown("kind"));
                Err($crate::Error::bad_setting("kind", message)
                    .with_help(format!("this release has {}", $crate::words::listed(Self::NAMES))))
            }

            pub(crate) fn check(&self) -> $crate::Result<()> {
                match self {
                    $($(#[$when])? Self::$kind(kind) => $crate::Kind::check(kind),)+
                }
            }

            /// Its settings and its `kind`, as an object.
            pub(crate) fn fields(&self) -> serde_json::Value {
                let mut fields = match self {
                    $($(#[$when])? Self::$kind(kind) => serde_json::to_value(kind).unwrap_or_default(),)+
                };
                fields["kind"] = self.name().into();
                fields
            }

            fn keys() -> &'static [$crate::keys::Key] {
                static ALL: std::sync::LazyLock<Vec<$crate::keys::Key>> = std::sync::LazyLock::new(|| {
                    let keys = [$($(#[$when])? <$kind as $crate::Kind>::KEYS),+];
                    $crate::kinds::all_keys($help, $shared, $list::NAMES, &keys)
                });
                &ALL
            }
        }

        impl Default for $list {
            fn default() -> Self {
                Self::parse(&Default::default()).expect("the defaults fit together")
            }
        }

        impl std::ops::Deref for $list {
            type Target = dyn $behaviour;

            fn deref(&self) -> &Self::Target {
                match self {
                    $($(#[$when])? Self::$kind(kind) => kind,)+
                }
            }
        }
    };
}
pub(crate) use kinds;
