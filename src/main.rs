//! The command line.

mod cli;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // A reader that panics on a damaged file is caught, and reported as such a file.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|at| ["calamine", "polars"].iter().any(|reader| at.file().contains(reader))) {
            usual(panic);
        }
    }));
    cli::run(clap::Parser::parse())
}
