//! A `[[locus]]` whose sequences are haplotypes with counts.

use super::inputs::{Files, contents};
use super::spec::LocusSpec;
use crate::data::Alignment;
use crate::error::{Result, Warning};
use crate::formats::{self, Individuals};
use crate::numbers::counted;

/// The same as [`expand`], but by default with the counts that the locus's own file has.
pub fn individuals(
    spec: &mut LocusSpec,
    alignment: Alignment,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Individuals> {
    let file = spec.file.as_deref().unwrap_or_default();
    if spec.counts.is_none() && !formats::own_counts(file, contents(files, file)?, &alignment.names)?.is_empty() {
        spec.counts.clone_from(&spec.file);
    }
    expand(spec, alignment, files, warnings)
}

/// A sequence for each individual that `counts` tells of. Without the key, each sequence is one.
pub fn expand(
    spec: &LocusSpec,
    alignment: Alignment,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Individuals> {
    let Some(file) = spec.counts.as_deref().filter(|&counts| counts != "none") else {
        return Ok(Individuals { alignment, populations: Default::default() });
    };
    let counts = match spec.file == spec.counts {
        true => formats::own_counts(file, contents(files, file)?, &alignment.names)?,
        false => formats::read_count_table(file, contents(files, file)?, &alignment.names, warnings)?,
    };
    let individuals = formats::expand(&alignment, &counts).map_err(|error| error.within(file))?;
    let [before, after] = [&alignment, &individuals.alignment].map(|one| one.names.len());
    if before != after {
        let message = format!(
            "Its counts make {} of the {}, and each is a sequence in the analysis. If they are not counts of individuals, set \
             counts = \"none\".",
            counted(after, "individual", "individuals"),
            counted(before, "haplotype", "haplotypes"),
        );
        warnings.push(Warning::new(file, message));
    }
    Ok(individuals)
}
