//! The `quakeblock` command.

fn main() -> std::process::ExitCode {
    quakeblock::command_line()
}
