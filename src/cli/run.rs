//! `skyglass run`: from flags and files to a folder of results.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::flags::{DateFlags, GoalFlags, choice};
use super::folder::Folder;
use super::{Failure, inputs, read, sitting, warn};
use crate::analysis::spec::{PopulationModel, PopulationSpec, Table};
use crate::analysis::{Analysis, Files, Model};
use crate::error::{Error, Result, Warning};
use crate::export;
use crate::math::Parameter;
use crate::run::Run;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = "Flags override the analysis file.")]
pub struct Arguments {
    /// An analysis file, or one alignment for each locus, or a folder or zip archive of them
    #[arg(required = true, value_name = "ANALYSIS.toml | ALIGNMENT")]
    inputs: Vec<String>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Substitutions per site per year (or per the analysis file's unit of time), for every locus
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    rate: Option<f64>,
    /// ebsp, constant, exponential, skyline, skyride, skygrid or birth-death-skyline [default: ebsp]
    #[arg(long, value_name = "M", long_help = model_help(), value_parser = choice::<PopulationModel>)]
    model: Option<PopulationModel>,
    #[command(flatten)]
    dates: DateFlags,
    /// Take each charset of the NEXUS alignments as a locus; they must be unlinked
    #[arg(long)]
    charsets: bool,
    /// The same seed gives the same result [default: drawn at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The number of chains, each on a thread [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<u32>,
    #[command(flatten)]
    goal: GoalFlags,
    /// Replace results that are already in DIR
    #[arg(long)]
    force: bool,
}

impl Arguments {
    fn analysis_file(&self) -> Option<&String> {
        self.inputs.iter().find(|name| Path::new(name).extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")))
    }
}

pub fn run(arguments: &Arguments) -> std::result::Result<(), Failure> {
    let (analysis, files) = load(arguments)?;
    let mut model = Model::new(&analysis, &files).map_err(|error| locate(error, arguments))?;
    crate::run::fit_memory(&mut model, &files, inputs::this_computer())?;
    let folder = Folder::claim(&arguments.out, &export::self_contained(&model.analysis, &files).1, arguments.force)?;
    sitting::sit(&mut Run::new(Arc::new(model)), &files, &folder)
}

/// The analysis with the flags applied, and the files that it names.
fn load(arguments: &Arguments) -> Result<(Analysis, Files)> {
    let mut files = Files::new();
    let (mut analysis, home) = match arguments.analysis_file() {
        Some(name) if arguments.inputs.len() > 1 => {
            let remedy = "Give it alone and list the alignments in it, or give only alignments";
            return Err(Error::new(name, "an analysis file cannot be combined with other files", remedy));
        }
        Some(name) if arguments.charsets => {
            return Err(Error::new(name, "--charsets is for alignments", "Give each [[locus]] its `charset` instead"));
        }
        Some(name) => (Analysis::parse(name, &read(Path::new(name))?)?, Path::new(name).parent()),
        None => {
            let (dates, notes) = (arguments.dates.dates.as_deref(), &mut Vec::new());
            let given = inputs::gather(&arguments.inputs, dates, Some(&arguments.out), notes)?;
            warn(&*notes);
            let locus = given.specs(arguments.charsets)?;
            files = given.files;
            (Analysis { locus, ..Analysis::default() }, None)
        }
    };
    apply_flags(arguments, &mut analysis);

    for name in analysis.files() {
        if files.contains_key(name) {
            continue;
        }
        // A flag's path starts from the working folder, and a path in the analysis from the analysis's own.
        let home = home.filter(|_| arguments.dates.dates.as_deref() != Some(name));
        files.insert(name.to_owned(), read(&home.unwrap_or(Path::new("")).join(name))?);
    }
    Ok((analysis, files))
}

fn apply_flags(arguments: &Arguments, analysis: &mut Analysis) {
    for locus in &mut analysis.locus {
        locus.rate = arguments.rate.map(Parameter::Fixed).or(locus.rate);
        locus.dates = arguments.dates.dates.clone().or(locus.dates.take());
        locus.date_order = arguments.dates.date_order.or(locus.date_order);
        locus.date_direction = arguments.dates.date_direction.or(locus.date_direction);
    }
    if let Some(model) = arguments.model {
        switch_model(&mut analysis.population, model);
    }
    let run = &mut analysis.run;
    run.seed = arguments.seed.or(run.seed);
    run.chains = arguments.chains.or(run.chains);
    arguments.goal.goal().apply(run);
}

/// Drops, with a warning, the keys of the file's own model that the new one does not use.
fn switch_model(spec: &mut PopulationSpec, model: PopulationModel) {
    let is_new = spec.model.unwrap_or(PopulationModel::Ebsp) != model;
    let mut unused = spec.given_keys();
    unused.retain(|key| is_new && *key != "model" && !model.keys().contains(key));
    if !unused.is_empty() {
        let mut table = toml::Table::try_from(&*spec).expect("it was read from a table");
        table.retain(|key, _| !unused.contains(&key));
        *spec = table.try_into().expect("every key is optional");
        let message = format!("This model does not use the file's {}, so the run goes without.", unused.join(", "));
        warn([&Warning::new("--model", message)]);
    }
    spec.model = Some(model);
}

fn model_help() -> String {
    let words = ["ebsp", "constant", "exponential", "skyline", "skyride", "skygrid", "birth-death-skyline"];
    let lines = words
        .into_iter()
        .filter_map(|word| Some(format!("\n{word}: {}", choice::<PopulationModel>(word).ok()?.advice())));
    format!("The population model [default: ebsp]{}", lines.collect::<String>())
}

/// Says where the user wrote the setting at fault: in a flag or in the analysis file.
fn locate(error: Error, arguments: &Arguments) -> Error {
    let flags = [
        ("rate", arguments.rate.is_some()),
        ("model", arguments.model.is_some()),
        ("seed", arguments.seed.is_some()),
        ("chains", arguments.chains.is_some()),
        ("ess", arguments.goal.goal().ess.is_some()),
        ("max_seconds", arguments.goal.goal().max_seconds.is_some()),
        ("sweeps", arguments.goal.goal().sweeps.is_some()),
    ];
    // `model` is also a key of the substitution tables, which no flag sets.
    let key = error.place.rsplit_once(' ').filter(|&(table, key)| key != "model" || table == "[population]");
    let key = key.map(|(_, key)| key);
    match (flags.into_iter().find(|&(flag, given)| given && key == Some(flag)), arguments.analysis_file()) {
        (Some((flag, _)), _) => Error { place: format!("--{}", flag.replace('_', "-")), ..error },
        (None, Some(file)) => error.within(file),
        (None, None) => error,
    }
}
