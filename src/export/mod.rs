//! The result files, as names and bytes. `docs/reference/results.md` describes them.

mod archive;
mod methods;
mod report;
mod summary;
mod tables;
mod trees;

use std::collections::HashMap;
use std::io::{self, Write};

pub use crate::formats::file_names::{RUN_FILE, is_result};
pub use archive::zip;
pub use methods::{Methods, methods};
pub use summary::sha256;

use crate::analysis::spec::LocusSpec;
use crate::analysis::{Analysis, Files, contents};
use crate::formats::file_names;
use crate::model::Model;
use crate::plot;
use crate::plot::{Inference, View};
use crate::run::Run;
use crate::summary::Summary;

/// A path below the results' folder, with `/` between its parts, and the file's content.
pub type ResultFile = (String, Vec<u8>);

/// Every result file of a run, finished or not, given its full summary. `inputs` are the files that its model was built
/// from.
pub fn run_files<'a>(run: &'a Run, summary: &Summary, inputs: &Files) -> impl Iterator<Item = ResultFile> + use<'a> {
    let logs = chain_files(run, summary.sweeps).map(|(name, write)| (name, in_memory(write)));
    std::iter::once((RUN_FILE.to_owned(), run_file(run, inputs))).chain(small_files(run, summary, inputs)).chain(logs)
}

/// One of those, made without the other large ones.
pub fn result_file(run: &Run, summary: &Summary, inputs: &Files, name: &str) -> Option<Vec<u8>> {
    if name == RUN_FILE {
        return Some(run_file(run, inputs));
    }
    let of_a_chain = chain_files(run, summary.sweeps).find(|file| file.0 == name).map(|file| in_memory(file.1));
    of_a_chain.or_else(|| small_files(run, summary, inputs).into_iter().find(|file| file.0 == name).map(|file| file.1))
}

/// All but the run file and the chains' own.
pub fn small_files(run: &Run, summary: &Summary, inputs: &Files) -> Vec<ResultFile> {
    let (analysis, copies) = self_contained(&run.model().analysis, inputs);
    let inference = Inference { posterior: run.posterior(summary.burn_in, true), summary };
    let mut files = vec![("analysis.toml".to_owned(), analysis.to_toml().into_bytes())];
    files.extend(summary_files(&inference, Some((run.model(), &analysis)), &copies));
    files.extend(copies);
    files
}

/// Writes a large file a piece at a time.
pub type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

fn in_memory(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory takes every write");
    bytes
}

/// Each chain's log and trees, in a run of so many `sweeps`.
pub fn chain_files(run: &Run, sweeps: u64) -> impl Iterator<Item = (String, Writer<'_>)> {
    let model = run.model();
    (0..model.run.chains).flat_map(move |chain| {
        let label = model.run.label(chain);
        let log: Writer = Box::new(move |out| out.write_all(tables::log(model, run.draws(chain, sweeps)).as_bytes()));
        let stems = file_names::distinct(model.loci.iter().map(|locus| locus.name.as_str()));
        let trees =
            model.loci.iter().zip(stems).enumerate().filter(|_| model.writes_trees()).map(move |(i, (locus, stem))| {
                let trees = run.trees(chain, sweeps).map(move |draw| (draw.sweep, &draw.trees[i], &draw.rates[i][..]));
                let write: Writer = Box::new(|out| trees::write_nexus(&locus.tip_names, trees, out));
                (format!("chain-{label}.{stem}.trees"), write)
            });
        std::iter::once((format!("chain-{label}.log"), log)).chain(trees)
    })
}

/// The files that any result has. `ours` is the model of a Skyglass run, with its analysis as it is written.
pub fn summary_files(
    inference: &Inference,
    ours: Option<(&Model, &Analysis)>,
    inputs: &[ResultFile],
) -> Vec<ResultFile> {
    let (summary, loci) = (inference.summary, &inference.posterior.loci);
    let mut texts = vec![
        ("summary.json".to_owned(), summary::json(inference, ours.map(|(model, _)| model), inputs)),
        ("report.html".to_owned(), report::html(inference, ours)),
    ];
    if let Some((skyline, figure)) = summary.skyline.as_ref().zip(inference.figure(&View::usual_skyline())) {
        texts.push(("skyline.tsv".to_owned(), tables::skyline(skyline, summary.epidemic.as_ref())));
        texts.push(("skyline.svg".to_owned(), plot::svg(&figure)));
    }
    let model = ours.map(|(model, _)| model);
    texts.extend(
        model.filter(|model| model.is_compact()).map(|model| ("loci.tsv".to_owned(), tables::loci(model, loci))),
    );
    let stems =
        file_names::distinct(loci.iter().map(|locus| locus.name).filter(|_| model.is_none_or(Model::writes_trees)));
    texts.extend(stems.iter().enumerate().filter_map(|(locus, stem)| {
        Some((format!("mcc.{stem}.tree"), trees::summary(loci[locus].tip_names, &inference.summary_tree(locus)?)))
    }));
    texts.into_iter().map(|(name, text)| (name, text.into_bytes())).collect()
}

/// `run.skyglass`.
pub fn write_run_file(run: &Run, inputs: &Files, out: &mut dyn Write) -> io::Result<()> {
    let (analysis, copies) = self_contained(&run.model().analysis, inputs);
    run.write(&analysis, copies, out)
}

fn run_file(run: &Run, inputs: &Files) -> Vec<u8> {
    in_memory(|out| write_run_file(run, inputs, out))
}

/// Copies of the input files under `inputs/`, and the analysis rewritten to use them, so that results run again
/// wherever they are moved.
pub fn self_contained(analysis: &Analysis, inputs: &Files) -> (Analysis, Vec<ResultFile>) {
    let used: Vec<(&str, &[u8])> =
        analysis.files().into_iter().filter_map(|name| Some((name, contents(inputs, name).ok()?))).collect();
    let paths = file_names::distinct(used.iter().map(|(name, _)| file_names::base_name(name)));
    let paths: Vec<String> = paths.into_iter().map(|name| format!("inputs/{name}")).collect();

    let new_names: HashMap<&str, &String> = used.iter().map(|&(name, _)| name).zip(&paths).collect();
    let mut moved = analysis.clone();
    for name in moved.locus.iter_mut().flat_map(LocusSpec::file_names_mut) {
        if let Some(path) = new_names.get(name.as_str()) {
            name.clone_from(path);
        }
    }
    (moved, paths.into_iter().zip(used).map(|(path, (_, bytes))| (path, bytes.to_vec())).collect())
}
