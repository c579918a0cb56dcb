//! The `hoppe` command, run as users run it.

mod arrows;
mod auto;
mod commands;
mod draws;
mod experiments;
mod formats;
mod graphs;
mod harness;
mod kinds;
mod library;
mod mistakes;
mod outputs;
mod own_files;
mod priors;
mod questions;
mod recovery;
mod submit;
mod tables;
