//! The `hoppe` command, run as users run it.

mod commands;
mod experiments;
mod formats;
mod harness;
mod mistakes;
mod outputs;
mod own_files;
mod priors;
mod recovery;
mod submit;
