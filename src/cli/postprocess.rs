//! `skyglass reweight`, `migration` and `dispersal`: questions of one sample of genealogies.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::flags::choice;
use super::folder::{Folder, run_file_of};
use super::{Failure, print, read, report, unreadable, warn};
use crate::analysis::Files;
use crate::error::{Error, Result};
use crate::formats::decode_text;
use crate::math::Parameter;
use crate::plot;
use crate::postprocess::{
    self, Answer, DispersalOptions, Genealogies, Method, MigrationOptions, ParameterRange, Reweighter, SourceKind,
    SourceSpec,
};

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Origin {
    /// Sequences in which no site has mutated twice
    #[arg(value_name = "ALIGNMENT")]
    alignment: Option<String>,
    /// A Newick tree whose branch lengths count mutations
    #[arg(long, value_name = "FILE")]
    mutation_tree: Option<String>,
    /// A Skyglass run
    #[arg(long, value_name = "DIR")]
    run: Option<PathBuf>,
    /// A sample of dated trees, such as BEAST's
    #[arg(long, value_name = "FILE")]
    trees: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
struct Source {
    #[command(flatten)]
    origin: Origin,
    /// 2Nμ for the whole locus, with N chromosomes; needed for an alignment or a mutation tree
    #[arg(long, value_name = "X")]
    theta: Option<f64>,
    /// The genealogies to draw [default: 10000]
    #[arg(long, value_name = "K")]
    draws: Option<u32>,
    /// The pure-birth rate to draw them under [default: the likeliest]
    #[arg(long, value_name = "X")]
    phi: Option<f64>,
    /// Keep this many sequences, chosen at random
    #[arg(long, value_name = "N")]
    subsample: Option<u32>,
    /// The sequence that gives the ancestral bases [default: sum over all rootings]
    #[arg(long, value_name = "NAME")]
    outgroup: Option<String>,
    /// Or a file with the ancestral sequence
    #[arg(long, value_name = "FILE")]
    ancestor: Option<String>,
    /// Leave out the sites that keep the others from fitting one tree
    #[arg(long)]
    drop_conflicts: bool,
    /// The log of the run that made the trees
    #[arg(long, value_name = "FILE")]
    log: Option<String>,
    /// The share of a run to leave out [default: the run's own, or 0.1]
    #[arg(long, value_name = "SHARE")]
    burn_in: Option<f64>,
    /// That run's prior on a constant size, written as in an analysis file [default: "one-over-x"]
    #[arg(long, value_name = "PRIOR", value_parser = prior)]
    size_prior: Option<Parameter>,
    /// The locus of a run whose samples the table describes
    #[arg(long, value_name = "NAME")]
    locus: Option<String>,
    /// The same seed gives the same result [default: drawn at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Output {
    /// Write JSON instead of text
    #[arg(long)]
    json: bool,
    /// A folder for the figures, as SVG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace figures that are already in DIR
    #[arg(long, requires = "out")]
    force: bool,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Reweight {
    /// constant, exponential:beta=B, constant-then-growth:beta=B,s=T,lambda0=L, bottleneck:alpha=A,s1=T,s2=T or
    /// piecewise:ages=0/T,sizes=N/N. Give it once for each model
    #[arg(long = "model", value_name = "MODEL", required = true)]
    models: Vec<String>,
    /// Follow the likelihood over one parameter, as in beta=0:3
    #[arg(long, value_name = "KEY=FROM:TO", value_parser = curve)]
    curve: Option<ParameterRange>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Migration {
    /// A table with the columns name and deme
    #[arg(long, value_name = "TABLE")]
    samples: String,
    /// Hold the demes' relative sizes, given in the alphabetical order of their names
    #[arg(long, value_name = "7,3", value_delimiter = ',')]
    deme_sizes: Option<Vec<f64>>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Dispersal {
    /// A table with the columns name, x and y, or latitude and longitude
    #[arg(long, value_name = "TABLE")]
    samples: String,
    /// The likelihood [default: full up to 10 sequences, then composite]
    #[arg(long, value_name = "full|composite|pairwise", value_parser = choice::<Method>)]
    method: Option<Method>,
    /// Move samples that share a place at random, by about this far (in km on the globe)
    #[arg(long, value_name = "X")]
    jitter: Option<f64>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

fn prior(text: &str) -> std::result::Result<Parameter, String> {
    let value = text.parse().unwrap_or_else(|_| toml::Value::String(text.to_owned()));
    let given: Parameter = value.try_into().map_err(|error: toml::de::Error| error.message().to_owned())?;
    given.prior().map(|_| given).ok_or_else(|| "give a prior; a fixed size is read from the log".to_owned())
}

fn curve(text: &str) -> std::result::Result<ParameterRange, String> {
    let parts = || {
        let (key, (from, to)) = text.split_once('=').and_then(|(key, range)| Some((key, range.split_once(':')?)))?;
        Some(ParameterRange { key: key.to_owned(), range: [from.parse().ok()?, to.parse().ok()?] })
    };
    parts().ok_or_else(|| "write it as beta=0:3".to_owned())
}

impl Source {
    /// The genealogies, and the files read, with the `table` among them.
    fn load(&self, table: Option<&String>) -> Result<(Genealogies, Files)> {
        let &Self { theta, draws, phi, subsample, burn_in, size_prior, seed, .. } = self;
        let Origin { alignment, mutation_tree, run, trees } = &self.origin;
        let run = run.as_ref().map(|path| run_file_of(path).display().to_string());
        let origins = [
            (SourceKind::Alignment, alignment),
            (SourceKind::MutationTree, mutation_tree),
            (SourceKind::Run, &run),
            (SourceKind::Trees, trees),
        ];
        let (kind, file) =
            origins.into_iter().find_map(|(kind, file)| Some((kind, file.clone()?))).expect("one is required");
        let own = if kind == SourceKind::Run {
            std::fs::read(&file).map_err(unreadable(Path::new(&file)))
        } else {
            read(Path::new(&file))
        };
        let others = self.log.iter().chain(table).map(|name| Ok((name.clone(), read(Path::new(name))?)));
        let files: Files = others.chain([own.map(|bytes| (file.clone(), bytes))]).collect::<Result<_>>()?;
        let ancestor = self
            .ancestor
            .as_ref()
            .map(|name| decode_text(name, &read(Path::new(name))?, &mut Vec::new()))
            .transpose()?;
        let (outgroup, log, locus, drop_conflicts) =
            (self.outgroup.clone(), self.log.clone(), self.locus.clone(), Some(self.drop_conflicts));
        let spec = SourceSpec {
            kind,
            file,
            seed,
            theta,
            draws,
            phi,
            subsample,
            outgroup,
            ancestor,
            drop_conflicts,
            log,
            burn_in,
            size_prior,
            locus,
        };
        Ok((Genealogies::new(&spec, &files)?, files))
    }
}

impl Output {
    fn give(&self, source: &Genealogies, answers: &[Answer]) -> std::result::Result<(), Failure> {
        if let Some(out) = &self.out {
            let figures = answers.iter().flat_map(|answer| &answer.figures);
            let files: Vec<_> =
                figures.map(|(stem, _, figure)| (format!("{stem}.svg"), plot::svg(figure).into_bytes())).collect();
            Folder::claim_for(out, &files, self.force)?.write(files)?;
        }
        let warnings: Vec<_> =
            source.warnings.iter().chain(answers.iter().flat_map(|answer| &answer.warnings)).collect();
        warn(warnings.iter().copied());
        if !self.json {
            let parts = answers.iter().flat_map(|answer| [report::aligned(&answer.table), answer.sentences.join(" ")]);
            return print(
                std::iter::once(source.description()).chain(parts).collect::<Vec<_>>().join("\n\n").trim_end(),
            );
        }
        let mut whole: serde_json::Map<_, _> =
            answers.iter().filter_map(|answer| answer.json.as_object().cloned()).flatten().collect();
        let about = [
            ("draws", json!(source.draws())),
            ("seed", json!(source.seed)),
            ("warnings", warnings.iter().map(ToString::to_string).collect()),
        ];
        whole.extend(about.map(|(key, value)| (key.to_owned(), value)));
        print(&format!("{:#}", Value::Object(whole)))
    }
}

pub fn reweight(Reweight { models, curve, source, output }: &Reweight) -> std::result::Result<(), Failure> {
    let (source, _) = source.load(None)?;
    let reweighter = Reweighter::new(&source)?;
    let answers =
        std::iter::once(reweighter.compare(models)).chain(curve.iter().map(|curve| reweighter.curve(models, curve)));
    output.give(&source, &answers.collect::<std::result::Result<Vec<_>, Error>>()?)
}

pub fn migration(Migration { samples, deme_sizes, source, output }: &Migration) -> std::result::Result<(), Failure> {
    let (source, files) = source.load(Some(samples))?;
    let options = MigrationOptions { table: samples.clone(), deme_sizes: deme_sizes.clone() };
    output.give(&source, &[postprocess::migration(&source, &files, &options)?])
}

pub fn dispersal(
    Dispersal { samples, method, jitter, source, output }: &Dispersal,
) -> std::result::Result<(), Failure> {
    let (source, files) = source.load(Some(samples))?;
    let options = DispersalOptions { table: samples.clone(), method: *method, jitter: *jitter };
    output.give(&source, &[postprocess::dispersal(&source, &files, &options)?])
}
