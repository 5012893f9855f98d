//! The command line: arguments, files, threads and progress. `docs/reference/command-line.md` is its manual.

mod beast;
mod combine;
mod convert;
mod display;
mod flags;
mod folder;
mod inputs;
mod inspect;
mod memory;
mod postprocess;
mod report;
mod resume;
mod run;
mod sampling;
mod setup;
mod simulate;
mod study;
mod summarise;

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Error, Warning};

/// Infers a population's size through time from DNA.
#[derive(Parser)]
#[command(name = "skyglass", version)]
enum Command {
    /// Run an analysis and write its results
    Run(run::Arguments),
    /// Carry a stored run on, to its goal or to a higher one
    Resume(resume::Arguments),
    /// Join runs of one analysis that were made apart
    Combine(combine::Arguments),
    /// Write a BEAST XML file as an analysis file and its data
    Convert(convert::Arguments),
    /// Write an analysis as XML that BEAST can run
    BeastXml(beast::Arguments),
    /// Draw the skyline of a BEAST run, and judge its mixing
    Summarise(summarise::Arguments),
    /// Make sequences under a known history, with an analysis that is ready to run
    Simulate(simulate::Arguments),
    /// Simulate and infer many times, to see how much data a question needs
    Study(study::Arguments),
    /// Compare histories of size on one sample of genealogies
    Reweight(postprocess::Reweight),
    /// Estimate the rates of migration among demes
    Migration(postprocess::Migration),
    /// Estimate the rate of dispersal, and where the common ancestor was
    Dispersal(postprocess::Dispersal),
    /// Describe an alignment, a set of loci, trees or a trace as Skyglass reads it
    Inspect(inspect::Arguments),
    /// Write the script by which a shell completes these commands
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    /// Bad input or usage: exit status 2.
    #[error(transparent)]
    Input(#[from] Error),
    /// Anything else: exit status 1.
    #[error(transparent)]
    System(Error),
}

/// Runs the `skyglass` command on the process's arguments, and gives its exit status.
pub fn command_line() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(arguments) => run::run(&arguments),
        Command::Resume(arguments) => resume::resume(&arguments),
        Command::Combine(arguments) => combine::combine(&arguments),
        Command::Convert(arguments) => convert::convert(&arguments),
        Command::BeastXml(arguments) => beast::export(&arguments),
        Command::Summarise(arguments) => summarise::summarise(&arguments),
        Command::Simulate(arguments) => simulate::simulate(&arguments),
        Command::Study(arguments) => study::study(&arguments),
        Command::Reweight(arguments) => postprocess::reweight(&arguments),
        Command::Migration(arguments) => postprocess::migration(&arguments),
        Command::Dispersal(arguments) => postprocess::dispersal(&arguments),
        Command::Inspect(arguments) => inspect::inspect(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "skyglass", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    note(&format!("error: {failure}"));
    ExitCode::from(if matches!(failure, Failure::Input(_)) { 2 } else { 1 })
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    crate::formats::check_size(&path.display().to_string(), path.metadata().map_or(0, |file| file.len()))?;
    std::fs::read(path).map_err(unreadable(path))
}

fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| {
        let (cause, remedy) = match error.kind() {
            ErrorKind::NotFound => ("there is no such file".to_owned(), "Check its name and folder"),
            ErrorKind::IsADirectory => ("this is a folder".to_owned(), "Name the files in it"),
            _ => (format!("the file cannot be read ({error})"), "Check its permissions"),
        };
        Error::new(path.display().to_string(), cause, remedy)
    }
}

/// Writes to standard output. A reader that has gone, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let cause = format!("it cannot be written ({error})");
            Err(Failure::System(Error::new("standard output", cause, "Check where it is sent")))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error, where a failure could not be reported and must not cost a run its results.
fn note(text: &str) {
    writeln!(std::io::stderr(), "{text}").ok();
}

fn warn<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    warnings.into_iter().for_each(|warning| note(&format!("warning: {warning}")));
}
