//! The `frac` command.

#[global_allocator]
static ALLOCATOR: frac_lang::CommandLineAllocator = frac_lang::CommandLineAllocator;

fn main() -> std::process::ExitCode {
    frac_lang::run_command_line()
}
