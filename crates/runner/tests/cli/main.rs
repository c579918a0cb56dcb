//! The `hoppe` command, run as users run it.

mod commands;
mod experiments;
mod harness;
mod mistakes;
mod outputs;
mod own_files;
mod priors;
mod recovery;
mod submit;
