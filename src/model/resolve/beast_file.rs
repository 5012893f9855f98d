//! The `[beast]` table: how an analysis differs from the XML that it was read from.

use crate::analysis::spec::BeastSpec;
use crate::error::{Error, Result, Warning};

/// Refuses substitutes that have not been accepted.
pub fn check(spec: &BeastSpec, warnings: &mut Vec<Warning>) -> Result<()> {
    let place = spec.file.as_deref().unwrap_or("[beast]");
    let substitutes = spec.substitutes.as_deref().unwrap_or_default();
    if !substitutes.is_empty() && spec.approximate != Some(true) {
        let cause =
            format!("Skyglass cannot express all of its model.\n{}", substitutes.join("\n").trim_end_matches('.'));
        return Err(Error::new(place, cause, "Accept these substitutes with --approximate, or on the page"));
    }
    let all = substitutes.iter().chain(spec.differences.iter().flatten());
    warnings.extend(all.map(|sentence| Warning::new(place, sentence)));
    Ok(())
}
