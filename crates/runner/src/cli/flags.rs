//! The keys of experiment files, as flags.

use std::marker::PhantomData;
use std::ops::Deref;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use hoppe_learn::keys::{Key, Section, Type};
use serde_json::Value;

use crate::experiment::Request;
use crate::experiment::sections::TOP;

/// Which keys a command takes as flags.
pub trait Offered {
    const SECTIONS: &[&Section];
    /// Keys that make no sense here, or that the command takes another way.
    const EXCEPT: &[&str] = &[];

    /// A key whose name is that of one of the command's own flags.
    const SHADOWED: Option<&str> = None;

    /// Sections of which it takes a list of kinds.
    const COMPARED: &[&str] = &[];

    /// A command that runs no chain takes `auto`, but none of the other top-level keys.
    const RUNS_NO_CHAIN: bool = false;

    fn takes(key: &Key) -> bool {
        let is_for_chains = key.name != "auto" && TOP.key(key.name).is_some();
        let is_left_out = Self::EXCEPT.contains(&key.name) || Self::SHADOWED == Some(key.name);
        !(is_left_out || (Self::RUNS_NO_CHAIN && is_for_chains))
    }
}

pub struct Flags<O>(Request, PhantomData<O>);

fn keys<O: Offered>(section: &Section) -> impl Iterator<Item = &'static Key> {
    section.keys().iter().filter(|key| O::takes(key))
}

fn flag(section: &Section, key: &Key) -> String {
    section.label(key.name).replace('_', "-")
}

impl<O> Deref for Flags<O> {
    type Target = Request;

    fn deref(&self) -> &Request {
        &self.0
    }
}

/// A flag for a list may be given several times.
fn joined(mut all: Value, more: Value) -> Value {
    match (&mut all, more) {
        (Value::Array(all), Value::Array(more)) => all.extend(more),
        (Value::Object(all), Value::Object(more)) => all.extend(more),
        (all, more) => *all = more,
    }
    all
}

impl<O: Offered> Args for Flags<O> {
    fn augment_args(command: Command) -> Command {
        let argument = |section, key| match (argument(section, key), is_compared::<O>(section, key))
        {
            (flag, true) => {
                flag.action(ArgAction::Append).value_delimiter(',').value_name("KIND,...")
            }
            (flag, false) => flag,
        };
        command.args(
            O::SECTIONS
                .iter()
                .flat_map(|section| keys::<O>(section).map(|key| argument(section, key))),
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<O: Offered> FromArgMatches for Flags<O> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut request = Request::default();
        for (section, key) in
            O::SECTIONS.iter().flat_map(|section| keys::<O>(section).map(move |key| (section, key)))
        {
            let Some(values) = matches.get_many::<Value>(&flag(section, key)) else { continue };
            let value = match is_compared::<O>(section, key) {
                true => Some(values.cloned().collect()),
                false => values.cloned().reduce(joined),
            };
            request.typed.extend(value.map(|value| (section.label(key.name), value)));
        }
        Ok(Self(request, PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

fn is_compared<O: Offered>(section: &Section, key: &Key) -> bool {
    key.name == "kind" && O::COMPARED.contains(&section.name)
}

fn argument(section: &Section, key: &Key) -> Arg {
    let (holds, mut help) = (key.holds, key.help.to_string());
    let value_name = match holds {
        Type::Count(..) => "N",
        Type::Positive | Type::Share => "X",
        Type::Beta => "B1,B2",
        Type::Choice(choices) => {
            help += &format!(": {}", choices.join(", "));
            "KIND"
        }
        Type::Text => "TEXT",
        Type::Path(_) => "FILE",
        Type::Words => "A,B",
        Type::Groups => "A,B;C,D",
        Type::NamedGroups | Type::States => "NAME=A,B",
        Type::Numbers => "X,Y",
        Type::Pairs => "A-B=B1,B2",
        Type::Nested(_) => "KIND",
        Type::Flag => "BOOL",
    };
    help.extend(key.default.map(|default| format!(" [default: {default}]")));
    Arg::new(flag(section, key))
        .long(flag(section, key))
        .value_name(value_name)
        .action(
            if matches!(
                holds,
                Type::Words | Type::Groups | Type::NamedGroups | Type::States | Type::Pairs
            ) {
                ArgAction::Append
            } else {
                ArgAction::Set
            },
        )
        .allow_negative_numbers(true)
        .allow_hyphen_values(matches!(holds, Type::Numbers) || key.name == "missing_values")
        .num_args(usize::from(!matches!(holds, Type::Flag))..=1)
        .require_equals(matches!(holds, Type::Flag))
        .default_missing_value("true")
        .aliases((key.name == "edge_probability").then_some("p"))
        .value_parser(move |text: &str| holds.parse(text).map_err(|why| format!("it {why}")))
        .help(help)
        .help_heading(section.name[..1].to_uppercase() + &section.name[1..])
}
