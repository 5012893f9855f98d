//! The result files, as names and bytes. `docs/results.md` describes them.

mod archive;
mod names;
mod summary;
mod tables;
mod trees;

pub use names::is_result;

use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::plot;
use crate::run::{Run, Summary};

/// A path below the results' folder, with `/` between its parts, and the file's content.
pub type ResultFile = (String, Vec<u8>);

/// Every result file of a run, finished or not, in one archive. `inputs` are the files that its model was built from.
pub fn zip(run: &Run, inputs: &Files) -> Result<Vec<u8>> {
    let summary = run.full_summary();
    let summary = summary.ok_or_else(|| Error::new("the run", "it has no draws yet", "Let it run for a moment"))?;
    archive::zip(files_with(run, &summary, inputs))
}

/// The files of [`zip`], given the run's full summary. Logs and trees are made one at a time, as they are asked for.
pub fn files_with<'a>(run: &'a Run, summary: &Summary, inputs: &Files) -> impl Iterator<Item = ResultFile> + use<'a> {
    let (model, sweeps) = (run.model(), summary.sweeps);
    let (analysis, copies) = self_contained(&model.analysis, inputs);
    let small = [
        ("analysis.toml", analysis.to_toml()),
        ("skyline.tsv", tables::skyline(&summary.skyline, summary.epidemic.as_ref())),
        ("skyline.svg", plot::svg(&summary.figure())),
        ("summary.json", summary::json(model, summary, &copies)),
    ];
    let by_chain = (0..model.run.chains).flat_map(move |chain| {
        let log = (format!("chain-{}.log", chain + 1), tables::log(model, run.draws(chain, sweeps)));
        let stems = names::distinct(model.loci.iter().map(|locus| locus.name.as_str()));
        let trees = model.loci.iter().zip(stems).enumerate().map(move |(i, (locus, stem))| {
            let trees = run.trees(chain, sweeps).map(|draw| (draw.sweep, &draw.trees[i]));
            (format!("chain-{}.{stem}.trees", chain + 1), trees::nexus(&locus.tip_names, trees))
        });
        std::iter::once(log).chain(trees)
    });
    let texts = by_chain.chain(small.map(|(name, text)| (name.to_owned(), text)));
    copies.into_iter().chain(texts.map(|(name, text)| (name, text.into_bytes())))
}

/// Copies of the input files under `inputs/`, and the analysis rewritten to use them, so that results run again
/// wherever they are moved.
pub fn self_contained(analysis: &Analysis, inputs: &Files) -> (Analysis, Vec<ResultFile>) {
    let mut used: Vec<(&str, &Vec<u8>)> = Vec::new();
    for name in analysis.files() {
        let bytes = inputs.get(name).or_else(|| inputs.get(names::base_name(name)));
        used.extend(bytes.filter(|_| used.iter().all(|(other, _)| *other != name)).map(|bytes| (name, bytes)));
    }
    let paths = names::distinct(used.iter().map(|(name, _)| names::base_name(name)));
    let paths: Vec<String> = paths.into_iter().map(|name| format!("inputs/{name}")).collect();

    let mut moved = analysis.clone();
    for name in moved.locus.iter_mut().flat_map(|locus| locus.file.iter_mut().chain(&mut locus.dates)) {
        if let Some(i) = used.iter().position(|(old, _)| old == name) {
            name.clone_from(&paths[i]);
        }
    }
    (moved, paths.into_iter().zip(used).map(|(path, (_, bytes))| (path, bytes.clone())).collect())
}
