//! The `hoppe` command.

fn main() -> std::process::ExitCode {
    hoppe_runner::command(std::env::args_os())
}
