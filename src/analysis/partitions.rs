//! Divides a locus's sites into the partitions that its keys ask for, and counts those that its file leaves out.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::inputs::{Files, contents, stem};
use super::spec::{LocusSpec, PartitionScheme, PartitionSpec};
use crate::data::{Alignment, Bases};
use crate::error::{Error, Result, Warning};
use crate::formats::{self, Charsets, quoted};
use crate::settings::checks;

pub struct Part {
    /// Empty for a locus that is not divided.
    pub name: String,
    /// Of the locus's alignment, from 0.
    pub sites: Vec<usize>,
}

/// `whole` is the locus's own alignment, to which any further files are joined. A reading frame is written into `spec`.
pub fn divide(
    spec: &mut LocusSpec,
    whole: &mut Alignment,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    let place = format!("locus {}, partitions", spec.name.as_deref().unwrap_or_default());
    let has_codons = matches!(spec.partitions, Some(PartitionScheme::Codons | PartitionScheme::Codons12And3));
    checks::unused(
        &place.replace(", partitions", ", reading_frame"),
        spec.reading_frame.is_some() && !has_codons,
        "without codon partitions",
    )?;
    let parts = match (spec.partitions, spec.partition.clone()) {
        (None, None) => return Ok(vec![Part { name: String::new(), sites: (0..whole.sites()).collect() }]),
        (Some(_), Some(_)) => {
            return Err(Error::new(place, "there are [[locus.partition]] tables too", "Use one or the other"));
        }
        (Some(PartitionScheme::Charsets), _) => charsets(spec, whole, files, &place)?,
        (Some(scheme), _) => codons(scheme, &mut spec.reading_frame, whole, &place, warnings)?,
        (None, Some(tables)) => listed(spec, &tables, whole, files, &place, warnings)?,
    };
    check(&parts, whole.sites(), &place, warnings)?;
    Ok(parts)
}

fn charsets(spec: &LocusSpec, whole: &Alignment, files: &Files, place: &str) -> Result<Vec<Part>> {
    let file = spec.file.as_deref().unwrap_or_default();
    checks::unused(place, spec.charset.is_some(), "on a locus that is itself a charset")?;
    let sets = Charsets::survey(file, contents(files, file)?, whole)?;
    if sets.is_empty() {
        return Err(Error::new(
            place,
            format!("{file} defines no charsets"),
            "Give a NEXUS file with CHARSET commands",
        ));
    }
    Ok(sets.into_iter().map(|(name, sites)| Part { name, sites }).collect())
}

/// The sequences that have TAA or TAG before their last codon. Those end a protein in nearly every genetic code.
fn with_stop_codons(whole: &Alignment, frame: usize) -> usize {
    let is_stop = |codon: &[Bases; 3]| matches!(codon.map(Bases::single), [Some(3), Some(0), Some(0 | 2)]);
    let has_stop = |sequence: &Vec<Bases>| {
        sequence.get(frame..).unwrap_or_default().as_chunks().0.iter().rev().skip(1).any(is_stop)
    };
    whole.rows().filter(has_stop).count()
}

fn codons(
    scheme: PartitionScheme,
    frame: &mut Option<u32>,
    whole: &Alignment,
    place: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    let stops = [0, 1, 2].map(|frame| with_stop_codons(whole, frame));
    let best = (0..3).min_by_key(|&frame| stops[frame]).unwrap_or(0);
    let frame =
        checks::count(&place.replace(", partitions", ", reading_frame"), *frame.get_or_insert(best as u32 + 1), 1, 3)?
            - 1;
    if 2 * stops[frame] > whole.names.len() {
        let remedy = match 2 * stops[best] > whole.names.len() {
            true => "So do the other two frames: the alignment may hold non-coding sites, a frameshift or the reverse strand.".to_owned(),
            false => format!("Frame {} does not; set reading_frame to that.", best + 1),
        };
        let message = format!(
            "Read from site {}, {} of the {} sequences have a stop codon inside them. {remedy}",
            frame + 1,
            stops[frame],
            whole.names.len()
        );
        warnings.push(Warning::new(place, message));
    }
    let groups: &[&str] = if scheme == PartitionScheme::Codons { &["1", "2", "3"] } else { &["12", "3"] };
    let part = |group: &&str| Part {
        name: format!("codon{group}"),
        sites: (0..whole.sites()).filter(|site| group.contains(['1', '2', '3'][(site + 3 - frame) % 3])).collect(),
    };
    Ok(groups.iter().map(part).collect())
}

fn listed(
    spec: &LocusSpec,
    tables: &[PartitionSpec],
    whole: &mut Alignment,
    files: &Files,
    place: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    let own_file = spec.file.as_deref().unwrap_or_default();
    let sets = match tables.iter().any(|table| table.charset.is_some()) {
        true => charsets(spec, whole, files, place)?,
        false => Vec::new(),
    };
    // Where each file's sites lie in the joined alignment.
    let mut spans = HashMap::from([(own_file, 0..whole.sites())]);
    let mut parts = Vec::new();
    for (table, number) in tables.iter().zip(1..) {
        let (place, file) = (format!("{place}, number {number}"), table.file.as_deref().unwrap_or(own_file));
        if !spans.contains_key(file) {
            let start = whole.sites();
            join(whole, formats::read_alignment(file, contents(files, file)?, warnings)?, file, warnings)?;
            spans.insert(file, start..whole.sites());
        }
        let span = spans[file].clone();
        let sites = match (&table.sites, &table.charset) {
            (None, None) => span.collect(),
            (Some(ranges), None) => {
                read_sites(ranges, span.len(), &place)?.into_iter().map(|site| span.start + site).collect()
            }
            (None, Some(name)) if file == own_file => {
                let missing =
                    || Error::new(&place, format!("{file} has no charset {}", quoted(name)), "Check its spelling");
                sets.iter().find(|set| set.name == *name).ok_or_else(missing)?.sites.clone()
            }
            _ => {
                return Err(Error::new(
                    place,
                    "a charset is of the locus's own file, and has its own sites",
                    "Remove `sites` and `file`",
                ));
            }
        };
        let unnamed = table.charset.clone().or(table.sites.is_none().then(|| stem(file).to_owned()));
        parts.push(Part { name: table.name.clone().or(unnamed).unwrap_or(format!("part{number}")), sites });
    }
    Ok(parts)
}

/// Appends the sites of `other`, matching its sequences by name.
fn join(whole: &mut Alignment, other: Alignment, file: &str, warnings: &mut Vec<Warning>) -> Result<()> {
    let mut rows: BTreeMap<&String, usize> = other.names.iter().zip(0..).collect();
    let lacking = whole.names.iter().filter(|name| !rows.contains_key(*name)).count();
    let joined = whole.names.iter().zip(whole.rows()).map(|(name, own)| {
        [own, rows.remove(name).map_or_else(|| vec![Bases::ANY; other.sites()], |row| other.row(row))].concat()
    });
    *whole = Alignment::from_rows(whole.names.clone(), joined);
    if let Some(name) = rows.keys().next() {
        let remedy = "Give a sample the same name in each file, and make the file with every sample the locus's own";
        return Err(Error::new(file, format!("{} is not in the locus's own file", quoted(name)), remedy));
    }
    warnings.extend((lacking > 0).then(|| {
        Warning::new(file, format!("It lacks {lacking} of the locus's samples, whose sites here count as missing."))
    }));
    Ok(())
}

/// Ranges as NEXUS writes them: `5`, `1-600`, or `3-.\3` for every third site to the end.
fn read_sites(text: &str, length: usize, place: &str) -> Result<Vec<usize>> {
    let range = |word: &str| {
        let (span, step) = word.split_once(['\\', '/']).unwrap_or((word, "1"));
        let (first, last) = span.split_once('-').unwrap_or((span, span));
        let (first, last) = (first.parse::<usize>().ok()?, if last == "." { length } else { last.parse().ok()? });
        let step = step.parse().ok().filter(|&step| step > 0 && 1 <= first && first <= last && last <= length)?;
        Some((first - 1..last).step_by(step))
    };
    let ranges = text.split([' ', ',']).filter(|word| !word.is_empty()).map(|word| {
        let remedy = format!("Write ranges from 1 to {length}, such as '1-300' or '3-.\\3', in single quotes");
        range(word).ok_or_else(|| Error::new(place, format!("{} is not a range of its sites", quoted(word)), remedy))
    });
    Ok(ranges.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn check(parts: &[Part], sites: usize, place: &str, warnings: &mut Vec<Warning>) -> Result<()> {
    let (mut owners, mut names) = (vec![None; sites], BTreeSet::new());
    if parts.is_empty() {
        return Err(Error::new(place, "the list is empty", "Remove it, or add a partition"));
    }
    for Part { name, sites } in parts {
        if name.trim().is_empty() || name.contains(char::is_control) || !names.insert(name) || sites.is_empty() {
            let cause = format!("the partition {} has no sites, or its name is empty or taken", quoted(name));
            return Err(Error::new(place, cause, "Give each partition some sites, and its own name on one line"));
        }
        if let Some((site, other)) = sites.iter().find_map(|&site| Some((site, owners[site].replace(name)?))) {
            let cause = format!("site {} is in both {} and {}", site + 1, quoted(other), quoted(name));
            return Err(Error::new(place, cause, "List partitions that do not overlap, in [[locus.partition]] tables"));
        }
    }
    let unused = owners.iter().filter(|owner| owner.is_none()).count();
    warnings.extend(
        (unused > 0).then(|| Warning::new(place, format!("The partitions leave out {unused} of the {sites} sites."))),
    );
    Ok(())
}

/// The sites with only A, C, G and T that a locus's file leaves out. A total is shared as the file's own bases are.
pub fn constant_sites(spec: &LocusSpec, alignment: &Alignment) -> Result<[u32; 4]> {
    const MOST: u64 = 4_000_000_000;
    let key = if spec.total_sites.is_some() { "total_sites" } else { "constant_sites" };
    let refuse = |cause: &str, remedy: &str| {
        Err(Error::new(format!("locus {}, {key}", spec.name.as_deref().unwrap_or_default()), cause, remedy))
    };
    let counts = match (&spec.constant_sites, spec.total_sites) {
        (None, None) => return Ok([0; 4]),
        _ if spec.partitions.is_some() || spec.partition.is_some() => {
            return refuse(
                "it is not known which partition the constant sites belong to",
                "Give the whole alignment, or no partitions",
            );
        }
        (Some(_), Some(_)) => return refuse("constant_sites is given too", "Keep one of the two"),
        (Some(counts), None) => match counts[..] {
            [a, c, g, t] => [a, c, g, t],
            _ => return refuse(&format!("it has {} numbers", counts.len()), "Give four: the counts of A, C, G and T"),
        },
        (None, Some(total)) => {
            let Some(left_out) = (total as usize).checked_sub(alignment.sites()) else {
                return refuse(
                    &format!("the file alone has {} sites", alignment.sites()),
                    "Give the length of the whole sequence",
                );
            };
            let bases = alignment
                .base_counts()
                .fold([1.0; 4], |sum, site| std::array::from_fn(|base| sum[base] + f64::from(site[base])));
            let up_to = |base: usize| {
                (left_out as f64 * (bases[..base].iter().sum::<f64>() / bases.iter().sum::<f64>())).round() as u32
            };
            std::array::from_fn(|base| up_to(base + 1) - up_to(base))
        }
    };
    match counts.map(u64::from).iter().sum::<u64>() + alignment.sites() as u64 > MOST {
        true => refuse("that makes over four billion sites", "Check the counts"),
        false => Ok(counts),
    }
}
