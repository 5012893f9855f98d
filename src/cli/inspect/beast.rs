//! Describes a BEAST XML file: its loci, the analysis that it becomes, and how that differs from it.

use serde_json::{Value, json};

use super::loci::describe_locus;
use super::{Description, printable};
use crate::analysis::{Files, dating};
use crate::beast::convert::{Converted, convert};
use crate::error::{Result, Warning};
use crate::formats::read_alignment;

pub fn describe(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Description> {
    let (Converted { analysis, files, .. }, mut loci) = (convert(file, bytes, &Files::new())?, Vec::new());
    for spec in &analysis.locus {
        let name = spec.file.as_deref().unwrap_or_default();
        let alignment = read_alignment(name, &files[name], warnings)?;
        let dates = dating::read(spec, &alignment.names, None, &files, warnings)?;
        loci.push(describe_locus(spec.name.as_deref().unwrap_or(name), &alignment, dates.as_ref()));
    }
    let (lines, loci): (Vec<_>, Vec<Value>) = loci.into_iter().map(|locus| (locus.lines, locus.json)).unzip();
    let (mut lines, mut json) = (lines.concat(), if let [only] = &loci[..] { only.clone() } else { json!({}) });
    lines.extend(analysis.population.model.map(|model| format!("Population model: {}", model.word())));
    for (title, list) in [
        ("Substitutes, which need --approximate:", &analysis.beast.substitutes),
        ("Small differences:", &analysis.beast.differences),
    ] {
        lines.extend(list.as_ref().map(|_| title.to_owned()));
        lines.extend(list.iter().flatten().map(|sentence| format!("  {}", printable(sentence))));
    }
    (json["loci"], json["analysis"]) = (loci.into(), json!(analysis));
    Ok(Description { lines, json })
}
