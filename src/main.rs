//! The `skyglass` command.

fn main() -> std::process::ExitCode {
    skyglass::command_line()
}
