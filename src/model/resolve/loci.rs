//! Reads each `[[locus]]`'s files.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::shared;
use crate::analysis::many_loci::{self, ManyLoci};
use crate::analysis::partitions::{self, Part, constant_sites};
use crate::analysis::spec::{Ambiguities, LocusSpec, Phase};
use crate::analysis::subsets::{choose_samples, listed_populations, place};
use crate::analysis::{Analysis, Files, charsets, contents, dating, haplotypes, stem};
use crate::data::{Alignment, Genealogy, NamedGenealogy, TimeUnit};
use crate::error::{Error, Result, Warning};
use crate::exploratory::{Diversity, check_alignment, check_alleles};
use crate::formats::{self, DateDirection, FileKind, Individuals, Layout, OneLocus, Ploidy, SampleDates, quoted};
use crate::likelihood::Patterns;
use crate::model::locus::{Data, Dating, Locus, Sequences};
use crate::settings::{Table, checks};

/// Tips of a fixed tree that are closer to the youngest than this share of its height differ by rounding alone.
const ROUNDING: f64 = 1e-4;

/// What the files hold, locus by locus.
#[derive(Default)]
pub struct Read {
    /// Their tip ages still start from each one's own youngest sample.
    pub loci: Vec<Locus>,
    /// Each partition's name and patterns; a fixed tree has none.
    pub patterns: Vec<Vec<(String, Patterns)>>,
    pub dates: Vec<Option<SampleDates>>,
    /// The tables whose files hold many loci, by their place.
    pub shared: BTreeMap<usize, LocusSpec>,
    held: u64,
}

/// Leaves `analysis` with a table for each locus. A stored run has its samples' ages with it, so its dates need not be
/// readable; nor do the limits on size apply.
pub fn read(analysis: &mut Analysis, files: &Files, is_stored: bool, warnings: &mut Vec<Warning>) -> Result<Read> {
    let (mut read, mut tables) = (Read::default(), std::mem::take(&mut analysis.locus));
    let (charsets, is_alone) = (charsets::cut(&tables, files, warnings)?, tables.len() == 1);
    let excluded = tables.iter().flat_map(|spec| spec.exclude.clone()).flatten().map(|name| (name, "exclude"));
    let edited =
        tables.iter().flat_map(|spec| spec.edited_dates.clone()).flatten().map(|edit| (edit.sample, "edited_dates"));
    let mut unmet: BTreeMap<String, &str> = excluded.chain(edited).collect();
    for (table, (spec, charset)) in tables.iter_mut().zip(charsets).enumerate() {
        let file = name_locus(spec, table + 1)?;
        // A stored run that lacks the key was made when a Stacks file was read as one alignment.
        let layout = Layout::of(contents(files, &file)?).filter(|_| !is_stored || spec.phase.is_some());
        let many = layout.map(|layout| many_loci::read(layout, spec, files, warnings)).transpose()?;
        if many.as_ref().is_some_and(|many| !many.is_genome) {
            shared::fill_in(spec, &analysis.substitution, &mut analysis.run)?;
        }
        spec.factor.get_or_insert(if spec.phase == Some(Phase::Unknown) { 2.0 } else { 1.0 });
        let is_partial =
            spec.substitution.as_ref().and_then(|own| own.ambiguities).or(analysis.substitution.ambiguities)
                != Some(Ambiguities::Missing);
        let mut reader = Reader { spec, file: &file, is_partial, is_stored, files, warnings, unmet: &mut unmet };
        let mut own = match many {
            Some(many) => reader.read_many(many, is_alone)?,
            None => vec![reader.read_one(charset)?],
        };
        let dates = reader.read_dates(&mut own, analysis.time.unit).map_err(|error| error.within(&file));
        read.held += own.iter().map(|(locus, _)| locus.bytes()).sum::<u64>();
        let dates =
            if is_stored { dates.ok().flatten() } else { formats::check_held("[[locus]]", read.held).and(dates)? };
        read.dates.extend(dates.map_or_else(|| vec![None; own.len()], |dates| dates.into_iter().map(Some).collect()));
        match layout {
            Some(_) => {
                analysis.locus.extend(shared::members(spec, own.iter().map(|(locus, _)| &locus.name)));
                read.shared.insert(table, spec.clone());
            }
            None => analysis.locus.push(std::mem::take(spec)),
        }
        for (locus, patterns) in own {
            read.loci.push(Locus { table, ..locus });
            read.patterns.push(patterns);
        }
        formats::check_loci("[[locus]]", if is_stored { 0 } else { read.loci.len() })?;
    }
    if let Some((name, &key)) = unmet.first_key_value() {
        return Err(Error::new(
            key,
            format!("there is no sample {}", quoted(name)),
            "Write the name as the file has it",
        ));
    }
    check_distinct_names(&read.loci)?;
    warn_of_invariant_loci(&read.loci, &read.shared, warnings);
    Ok(read)
}

/// Gives the table's file.
fn name_locus(spec: &mut LocusSpec, number: usize) -> Result<String> {
    let file = spec.file.clone().ok_or_else(|| {
        Error::new(
            format!("[[locus]] number {number}"),
            "it has no `file`",
            "Add a line such as file = \"locus.fasta\"",
        )
    })?;
    let name = spec.name.get_or_insert_with(|| spec.charset.clone().unwrap_or_else(|| stem(&file).into()));
    if name.trim().is_empty() || name.chars().any(char::is_control) {
        let place = format!("[[locus]] number {number}, name");
        return Err(Error::new(place, "the name is empty, or holds a tab or a line break", "Give a name on one line"));
    }
    spec.factor.map(|factor| checks::positive(&format!("locus {name}, factor"), factor)).transpose()?;
    Ok(file)
}

/// With each partition's name and patterns.
type WithPatterns = (Locus, Vec<(String, Patterns)>);

/// Of one `[[locus]]`.
struct Reader<'a> {
    spec: &'a mut LocusSpec,
    file: &'a str,
    /// Whether R means A or G, and not N.
    is_partial: bool,
    is_stored: bool,
    files: &'a Files,
    warnings: &'a mut Vec<Warning>,
    /// The samples that no file has had so far, each with the key that names it.
    unmet: &'a mut BTreeMap<String, &'static str>,
}

impl Reader<'_> {
    /// `charset` is the locus's alignment, if that is only a part of its file.
    fn read_one(&mut self, charset: Option<Alignment>) -> Result<WithPatterns> {
        let Self { spec, file, files, warnings, .. } = self;
        let (name, bytes) = (spec.name.clone().unwrap_or_default(), contents(files, file)?);
        many_loci::check_single(spec)?;
        if charset.is_none() && formats::sniff(file, bytes) == FileKind::Tree {
            for key in spec.given_keys() {
                let of_sequences =
                    !["name", "file", "factor", "edited_dates"].contains(&key) && !key.starts_with("date");
                checks::unused(
                    &format!("locus {name}, {key}"),
                    of_sequences,
                    "on a fixed tree, whose branches are already times",
                )?;
            }
            let NamedGenealogy { names, tree, .. } = formats::read_tree(file, bytes, warnings)?;
            names.iter().for_each(|name| _ = self.unmet.remove(name));
            let data = Data::FixedTree(usable_tree(file, tree, warnings)?);
            return Ok((Locus::new(name, names, spec.factor.unwrap_or(1.0), None, data), Vec::new()));
        }
        let mut alignment = charset.map_or_else(|| formats::read_as_one_alignment(file, bytes, warnings), Ok)?;
        let place =
            spec.charset.as_ref().map_or_else(|| file.to_owned(), |charset| format!("{file}, charset {charset}"));
        let parts = partitions::divide(spec, &mut alignment, files, warnings)?;
        let constant = constant_sites(spec, &alignment)?;
        // A stored run that lacks the key was made when counts were passed over.
        let Individuals { mut alignment, populations } = match self.is_stored {
            true => haplotypes::expand(spec, alignment, files, warnings)?,
            false => haplotypes::individuals(spec, alignment, files, warnings)?,
        };
        alignment.names.iter().for_each(|name| _ = self.unmet.remove(name));
        let chosen = choose_samples(spec, &alignment.names, &populations, files, warnings)?;
        if chosen.len() < if spec.phase == Some(Phase::Unknown) { 1 } else { 2 } {
            return Err(Error::new(
                place,
                "fewer than two of its sequences are chosen",
                "Choose more samples, or remove the locus",
            ));
        } else if chosen.len() < alignment.names.len() {
            alignment = alignment.select_named(|name| chosen.contains(name));
        }
        let populations = listed_populations(spec, &alignment.names, files).unwrap_or(populations).into();
        let (locus, patterns) = self.locus(name, alignment, &parts, constant, Some(&place));
        Ok((Locus { populations, ..locus }, patterns))
    }

    /// The loci of a file that `is_alone` in the analysis need not be told from those of others.
    fn read_many(&mut self, many: ManyLoci, is_alone: bool) -> Result<Vec<WithPatterns>> {
        checks::unused(&place(self.spec, "counts"), self.spec.counts.is_some(), "on a file of many loci")?;
        many.individuals.iter().for_each(|name| _ = self.unmet.remove(name));
        let (table, file) = (self.spec.name.clone().unwrap_or_default(), self.file);
        let populations = Arc::new(listed_populations(self.spec, &many.individuals, self.files).unwrap_or_default());
        let loci = many.loci.into_iter().map(|(OneLocus { name, alignment, constant }, suspicion)| {
            let name = match name.replace(char::is_control, " ") {
                _ if many.is_genome => table.clone(),
                name if is_alone => name,
                name => format!("{table}.{name}"),
            };
            let whole = [Part { name: String::new(), sites: Vec::new() }];
            let (locus, patterns) = self.locus(name, alignment, &whole, constant, many.is_genome.then_some(file));
            (
                Locus {
                    is_diploid: many.ploidy != Ploidy::Haploid,
                    suspicion,
                    populations: Arc::clone(&populations),
                    ..locus
                },
                patterns,
            )
        });
        Ok(loci.collect())
    }

    /// It is checked if it has a `place` for the warnings.
    fn locus(
        &mut self,
        name: String,
        mut alignment: Alignment,
        parts: &[Part],
        constant: [u32; 4],
        place: Option<&str>,
    ) -> WithPatterns {
        let is_diploid = self.spec.phase == Some(Phase::Unknown);
        if is_diploid {
            alignment = alignment.with_two_alleles();
        }
        let patterns = parts.iter().map(|Part { name, sites }| {
            let own =
                if name.is_empty() { Cow::Borrowed(&alignment) } else { Cow::Owned(alignment.select_sites(sites)) };
            (name.clone(), if is_diploid { Patterns::unphased } else { Patterns::new }(&own, self.is_partial, constant))
        });
        let patterns: Vec<_> = patterns.collect();
        let used: Vec<usize> = parts.iter().flat_map(|part| &part.sites).copied().collect();
        if !parts[0].name.is_empty() && used.len() < alignment.sites() {
            alignment = alignment.select_sites(&used);
        }
        let check = if is_diploid { check_alleles } else { check_alignment };
        self.warnings.extend(place.into_iter().flat_map(|place| check(place, &alignment, constant.iter().sum())));
        let (names, diversity) = (alignment.names.clone(), Some(Diversity::of(&alignment)));
        let sites = patterns.iter().map(|(_, patterns)| patterns.sites()).sum();
        let data = Data::Sequences(Arc::new(Sequences::new(alignment, constant.iter().sum(), sites)));
        (Locus { is_diploid, ..Locus::new(name, names, self.spec.factor.unwrap_or(1.0), diversity, data) }, patterns)
    }

    /// Of each locus's tips. The samples of all are read together, since one date can settle how to read the others.
    fn read_dates(&mut self, loci: &mut [WithPatterns], unit: Option<TimeUnit>) -> Result<Option<Vec<SampleDates>>> {
        let (mut names, mut places) = (Vec::new(), BTreeMap::new());
        for name in loci.iter().flat_map(|(locus, _)| locus.sample_names()) {
            if !places.contains_key(name) {
                places.insert(name.to_owned(), names.len());
                names.push(name.to_owned());
            }
        }
        let Some(read) = dating::read(self.spec, &names, unit, self.files, self.warnings)? else {
            for key in self
                .spec
                .given_keys()
                .into_iter()
                .filter(|key| ["date_field", "date_column", "edited_dates"].contains(key))
            {
                checks::unused(&place(self.spec, key), true, "without dates")?;
            }
            if let [(locus, _)] = loci
                && locus.fixed_tree().is_none()
                && let Some((dates, note)) = dating::offer(self.spec, &names, self.files)
            {
                locus.dating = Dating::Offered(dates);
                self.warnings.push(note);
            }
            return Ok(None);
        };
        // Ages that only their "BP" marks as such must not get a calendar axis either.
        if read.direction == DateDirection::BeforePresent {
            self.spec.date_direction = Some(read.direction);
        }
        loci.iter_mut().for_each(|(locus, _)| locus.dating = Dating::From(read.source.clone()));
        Ok(Some(loci.iter().map(|(locus, _)| read.select(locus.sample_names().map(|name| places[name]))).collect()))
    }
}

fn usable_tree(file: &str, mut tree: Genealogy, warnings: &mut Vec<Warning>) -> Result<Genealogy> {
    if !tree.is_ordered() {
        let cause = "a branch has no length, so two events share one instant";
        return Err(Error::new(file, cause, "Give a time tree whose branches are all longer than 0"));
    }
    let (height, mut moved) = (tree.root_age(), 0.0f64);
    for tip in 0..tree.tips() {
        if tree.age(tip) < ROUNDING * height {
            moved = moved.max(tree.age(tip));
            tree.set_age(tip, 0.0);
        }
    }
    if moved > 1e-7 * height {
        let message = format!(
            "Tips within {moved:.1e} of the youngest are taken to be of the same time, as rounding would explain."
        );
        warnings.push(Warning::new(file, message));
    }
    Ok(tree)
}

fn check_distinct_names(loci: &[Locus]) -> Result<()> {
    let mut seen = BTreeSet::new();
    match loci.iter().find(|locus| !seen.insert(&locus.name)) {
        Some(locus) => Err(Error::new(locus.place("name"), "two loci have this name", "Give each locus its own name")),
        None => Ok(()),
    }
}

/// Among the many loci of one file, some are expected.
fn warn_of_invariant_loci(loci: &[Locus], shared: &BTreeMap<usize, LocusSpec>, warnings: &mut Vec<Warning>) {
    let invariant = |locus: &&Locus| locus.diversity.as_ref().is_some_and(|diversity| diversity.segregating_sites == 0);
    let are_all = loci.iter().all(|locus| invariant(&locus));
    let message = match are_all {
        true => {
            "No site is variable, so the data only put a ceiling on the size: the result is essentially the prior's."
        }
        false => "No site is variable. The locus is kept, since leaving it out would make the population look larger.",
    };
    warnings.extend(
        loci.iter()
            .filter(invariant)
            .filter(|locus| are_all || !shared.contains_key(&locus.table))
            .map(|locus| Warning::new(format!("locus {}", locus.name), message)),
    );
}
