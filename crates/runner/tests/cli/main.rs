//! The `hoppe` command, run as users run it.

mod arrows;
mod auto;
mod commands;
mod damage;
mod draws;
mod effects;
mod experiments;
mod factors;
mod flexible;
mod formats;
mod graphs;
mod harness;
mod kinds;
mod library;
mod logs;
mod mistakes;
mod outputs;
mod own_files;
mod priors;
mod questions;
mod readers;
mod recovery;
mod screening;
mod submit;
mod tables;
mod values;
