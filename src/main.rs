//! The `deltat` command.

fn main() -> std::process::ExitCode {
    deltat::run_command_line()
}
