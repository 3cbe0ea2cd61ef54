//! The `frac` command.

fn main() -> std::process::ExitCode {
    frac_lang::run_command_line()
}
