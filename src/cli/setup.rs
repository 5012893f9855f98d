//! From flags and files to a model.

use std::path::Path;

use super::flags::{DateFlags, SampleFlags, choice};
use super::{inputs, read, warn};
use crate::analysis::spec::{ClockModel, ClockSpec, PartitionScheme, RunSpec};
use crate::analysis::{Analysis, Files, Goal};
use crate::data::TimeUnit;
use crate::error::{Error, Result, Warning};
use crate::math::Parameter;
use crate::model::Model;
use crate::settings::Table;
use crate::tree_prior::{PopulationModel, PopulationSpec};

#[derive(clap::Args)]
pub struct Setup {
    /// An analysis file, a BEAST XML file, a RAD or VCF file, or one alignment for each locus, or a folder or zip archive
    /// of them
    #[arg(required = true, value_name = "ANALYSIS.toml | STUDY.xml | ALIGNMENT")]
    inputs: Vec<String>,
    /// Accept substitutes for the parts of a BEAST XML file that Skyglass cannot express
    #[arg(long)]
    approximate: bool,
    /// Substitutions per site per year (or per --unit, or the analysis file's), for every locus that is not
    /// relative to another
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    rate: Option<f64>,
    #[arg(long, value_name = "M", help = model_words(), long_help = model_help(), value_parser = choice::<PopulationModel>)]
    model: Option<PopulationModel>,
    /// strict, relaxed-lognormal, relaxed-exponential or relaxed-gamma, for every locus [default: strict]
    #[arg(long, value_name = "C", value_parser = choice::<ClockModel>)]
    clock: Option<ClockModel>,
    /// Divide each locus's sites: codons, codons-12-3, or charsets that share one genealogy
    #[arg(long, value_name = "P", value_parser = choice::<PartitionScheme>, conflicts_with = "charsets")]
    partitions: Option<PartitionScheme>,
    /// Ignore the sequences, to see what the priors and the dates alone imply
    #[arg(long)]
    prior_only: bool,
    /// Draw the band of a run without the sequences behind the result
    #[arg(long, conflicts_with = "prior_only")]
    prior_band: bool,
    #[command(flatten)]
    dates: DateFlags,
    /// Take each charset of the NEXUS alignments as a locus; they must be unlinked
    #[arg(long)]
    charsets: bool,
    /// The same seed gives the same result [default: drawn at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The unit of time of the rate and the results: years or generations, for example [default: years]
    #[arg(long, value_name = "U", value_parser = choice::<TimeUnit>)]
    unit: Option<TimeUnit>,
    /// Write one table of loci, in place of columns and files for each [default for a file of many loci]
    #[arg(long)]
    compact: bool,
    /// Write each locus's trees, also with compact results
    #[arg(long)]
    trees: bool,
    #[command(flatten)]
    samples: SampleFlags,
}

impl Setup {
    fn analysis_file(&self) -> Option<&String> {
        self.inputs.iter().find(|name| Path::new(name).extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")))
    }

    /// With the flags applied and no default filled in, and the files that it names.
    pub fn analysis(&self) -> Result<(Analysis, Files)> {
        let (mut analysis, files) = load(self, None)?;
        analysis.run.seed = self.seed.or(analysis.run.seed);
        Ok((analysis, files))
    }

    /// `sampling` has the keys of `[run]` that other flags gave. The folder `results` is not searched for inputs.
    pub fn model(&self, sampling: &RunSpec, results: Option<&Path>) -> Result<(Model, Files)> {
        let (mut analysis, files) = load(self, results)?;
        let run = &mut analysis.run;
        if self.seed.is_some() || sampling.chains.is_some() || sampling.only_chains.is_some() {
            run.chain_seeds = None;
            run.only_chains =
                sampling.only_chains.clone().or(run.only_chains.take().filter(|_| sampling.chains.is_none()));
        }
        (run.seed, run.chains) = (self.seed.or(run.seed), sampling.chains.or(run.chains));
        Goal { ess: sampling.ess, max_seconds: sampling.max_seconds, sweeps: sampling.sweeps }.apply(run);
        let model = Model::new(&analysis, &files).map_err(|error| locate(error, self, sampling))?;
        Ok((model, files))
    }
}

/// The analysis with the flags applied, and the files that it names.
fn load(setup: &Setup, results: Option<&Path>) -> Result<(Analysis, Files)> {
    let mut files = Files::new();
    let (mut analysis, home) = match setup.analysis_file() {
        Some(name) if setup.inputs.len() > 1 => {
            let remedy = "Give it alone and list the alignments in it, or give only alignments";
            return Err(Error::new(name, "an analysis file cannot be combined with other files", remedy));
        }
        Some(name) if setup.charsets => {
            return Err(Error::new(name, "--charsets is for alignments", "Give each [[locus]] its `charset` instead"));
        }
        Some(name) => (Analysis::parse(name, &read(Path::new(name))?)?, Path::new(name).parent()),
        None => {
            let (dates, notes) = (setup.dates.dates.as_deref(), &mut Vec::new());
            let given = inputs::gather(&setup.inputs, dates, results, notes)?;
            warn(&*notes);
            let analysis;
            (analysis, files) = given.into_analysis(setup.charsets)?;
            (analysis, None)
        }
    };
    let read_files = |analysis: &Analysis, files: &mut Files| {
        inputs::read_named(analysis, home, setup.samples.files().chain(&setup.dates.dates).collect(), files)
    };
    if let Some(name) = setup.analysis_file().filter(|_| setup.rate.is_some() || setup.dates.dates.is_some()) {
        let mut own = Files::new();
        // A table that --dates replaces may be missing.
        if read_files(&analysis, &mut own).is_ok() {
            analysis = Model::without_time_scale(&analysis, &own).map_err(|error| error.within(name))?;
        }
    }
    apply_flags(setup, &mut analysis);
    read_files(&analysis, &mut files)?;
    Ok((analysis, files))
}

fn apply_flags(setup: &Setup, analysis: &mut Analysis) {
    for locus in &mut analysis.locus {
        // The `rate` of a relative locus is a multiple, so it follows its reference.
        locus.rate = setup.rate.filter(|_| locus.relative_to.is_none()).map(Parameter::Fixed).or(locus.rate);
        if let Some(scheme) = setup.partitions {
            (locus.partitions, locus.partition) = (Some(scheme), None);
            locus.reading_frame.take_if(|_| scheme == PartitionScheme::Charsets);
        }
        setup.samples.apply(locus);
        locus.clock.take_if(|_| setup.clock.is_some());
        setup.dates.apply(locus);
    }
    if setup.clock.is_some() && setup.clock != analysis.clock.model {
        analysis.clock = ClockSpec { model: setup.clock, sigma: None, ..analysis.clock };
    }
    if setup.approximate && analysis.beast.substitutes.is_some() {
        analysis.beast.approximate = Some(true);
    }
    analysis.run.prior_only = setup.prior_only.then_some(true).or(analysis.run.prior_only);
    analysis.run.prior_band = setup.prior_band.then_some(true).or(analysis.run.prior_band);
    analysis.run.compact = setup.compact.then_some(true).or(analysis.run.compact);
    analysis.run.trees = setup.trees.then_some(true).or(analysis.run.trees);
    analysis.time.unit = setup.unit.or(analysis.time.unit);
    if setup.rate.is_some() {
        analysis.locus_rates = Default::default();
    }
    if let Some(model) = setup.model {
        switch_model(&mut analysis.population, model);
    }
}

/// Drops, with a warning, the keys of the file's own model that the new one does not use.
fn switch_model(spec: &mut PopulationSpec, model: PopulationModel) {
    let is_new = spec.model.unwrap_or(PopulationModel::DEFAULT) != model;
    let mut unused = spec.given_keys();
    unused.retain(|key| is_new && *key != "model" && !model.definition().keys.contains(key));
    if !unused.is_empty() {
        *spec = spec.without(&unused);
        let message = format!("This model does not use the file's {}, so the run goes without.", unused.join(", "));
        warn([&Warning::new("--model", message)]);
    }
    spec.model = Some(model);
}

fn model_words() -> String {
    let words: Vec<String> = PopulationModel::ALL.iter().map(|model| model.word()).collect();
    format!("One of {} [default: {}]", words.join(", "), PopulationModel::DEFAULT.word())
}

fn model_help() -> String {
    let lines = PopulationModel::ALL.iter().map(|&model| format!("\n{}: {}", model.word(), model.definition().advice));
    format!("The population model [default: {}]{}", PopulationModel::DEFAULT.word(), lines.collect::<String>())
}

/// Says where the user wrote the setting at fault: in a flag or in the analysis file.
fn locate(error: Error, setup: &Setup, sampling: &RunSpec) -> Error {
    let own = [("rate", setup.rate.is_some()), ("model", setup.model.is_some()), ("seed", setup.seed.is_some())];
    let mut flags = own.into_iter().filter_map(|(flag, given)| given.then_some(flag)).chain(sampling.given_keys());
    // `model` is also a key of the substitution tables, which no flag sets.
    let key = error.place.rsplit_once(' ').filter(|&(table, key)| key != "model" || table == "[population]");
    let key = key.map(|(_, key)| key);
    match (flags.find(|&flag| key == Some(flag)), setup.analysis_file()) {
        (Some(flag), _) => Error { place: format!("--{}", flag.replace('_', "-")), ..error },
        (None, Some(file)) => error.within(file),
        (None, None) => error,
    }
}
