//! How often each haplotype of a NEXUS file was found: PopART's TRAITS block, and DnaSP's comments.

use std::collections::BTreeMap;

use super::Commands;
use crate::error::Result;
use crate::formats::counted::Count;
use crate::formats::filled_lines;
use crate::formats::name_index::NameIndex;

/// `names` are those of the matrix. Empty if the file has no counts.
pub fn read_counts(text: &str, names: &[String]) -> Result<Vec<Count>> {
    let index = NameIndex::new(names, false);
    Ok(traits(text, &index)?.unwrap_or_else(|| comments(text, &index)))
}

/// Traits that are not whole numbers are of another kind, and are passed over.
fn traits(text: &str, index: &NameIndex) -> Result<Option<Vec<Count>>> {
    let (mut commands, mut labels, mut width, mut has_names) = (Commands::new(text), Vec::new(), None, true);
    while let Some(command) = commands.next()? {
        let scanner = &mut commands.scanner;
        if commands.block != "traits" {
            scanner.skip_command()?;
            continue;
        }
        let mut words = scanner.command(",=")?;
        let setting =
            |key: &str| words.windows(3).find(|three| three[0].eq_ignore_ascii_case(key)).map(|three| &three[2]);
        match command.as_str() {
            "dimensions" => width = setting("ntraits").and_then(|count| count.parse::<u16>().ok()),
            "format" => has_names = setting("labels").is_none_or(|value| !value.eq_ignore_ascii_case("no")),
            "traitlabels" => labels = words.into_iter().filter(|word| word != ",").collect(),
            "matrix" => {
                words.retain(|word| word != ",");
                let width = width.map_or(labels.len(), usize::from);
                labels.extend((labels.len()..width).map(|place| format!("trait{}", place + 1)));
                return Ok(matrix(&words, &labels[..width], has_names, index));
            }
            _ => {}
        }
    }
    Ok(None)
}

fn matrix(words: &[String], labels: &[String], has_names: bool, index: &NameIndex) -> Option<Vec<Count>> {
    let (mut counts, mut totals) = (Vec::new(), Vec::new());
    for (place, row) in words.chunks((labels.len() + usize::from(has_names)).max(1)).enumerate() {
        let cells =
            row[usize::from(has_names)..].iter().map(|cell| if cell == "?" { Some(0) } else { cell.parse().ok() });
        let cells: Vec<u32> = cells.collect::<Option<_>>()?;
        totals.push(cells.iter().all(|&cell| cell <= 1).then(|| cells.iter().sum::<u32>()));
        let Some(haplotype) = (if has_names { index.find(&row[0]) } else { Some(place) }) else { continue };
        counts.extend(cells.into_iter().zip(labels).map(|(count, label)| Count::new(haplotype, count, Some(label))));
    }
    // Individuals that each have a 1 for their place and another for their sex are not found twice.
    let are_marks = totals.iter().all(|&total| total > Some(1) && total == totals[0]);
    (!are_marks && !counts.is_empty()).then_some(counts)
}

/// Lines such as `[Hap_1: 3  1-2 7]`. A second list may have the individuals' names in place of their numbers.
fn comments(text: &str, index: &NameIndex) -> Vec<Count> {
    let read = |(_, line): (usize, &str)| {
        let (name, rest) = line.trim().strip_prefix('[')?.strip_suffix(']')?.split_once(':')?;
        let mut words = rest.split_whitespace();
        let mut count = Count::new(index.find(name.trim())?, words.next()?.parse().ok()?, None);
        count.individuals = words.map(str::to_owned).collect();
        let is_number = |word: &String| word.chars().all(|c| c.is_ascii_digit() || c == '-');
        if count.individuals.len() != count.count as usize || count.individuals.iter().all(is_number) {
            count.individuals.clear();
        }
        Some((count.haplotype, count))
    };
    let lines = filled_lines(text).skip_while(|(_, line)| !line.to_lowercase().contains("freq"));
    lines.filter_map(read).collect::<BTreeMap<_, _>>().into_values().collect()
}
