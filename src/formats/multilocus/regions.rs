//! Which sites of a genome make each locus of a VCF file.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::data::Bases;
use crate::error::{Error, Result};
use crate::formats::text::read_lines;
use crate::formats::{error_at, quoted};
use crate::order::Order;

/// A stretch longer than this is cut into windows, since recombination would give its ends different genealogies.
const LONGEST_WHOLE: u32 = 5_000;
const WINDOW: u32 = 500;
const SPACING: u32 = 20_000;

/// What an analysis says of a VCF file. A file comes with its name.
#[derive(Clone, Copy, Default)]
pub struct VcfOptions<'a> {
    pub reference: Option<(&'a str, &'a [u8])>,
    pub mask: Option<(&'a str, &'a [u8])>,
    pub total_sites: Option<u32>,
    pub total_loci: Option<u32>,
    pub window: Option<u32>,
    pub spacing: Option<u32>,
    pub ploidy: Option<u32>,
    /// The user says that the phase is unknown, which only that of diploids can be.
    pub is_unphased: bool,
}

/// By contig: stretches of sites from 0, in order and without overlap.
pub type Stretches = BTreeMap<String, Vec<Range<u32>>>;

pub fn read_bed(file: &str, bytes: &[u8]) -> Result<Stretches> {
    let mut all = Stretches::new();
    let mut add = |number, line: &str| {
        let mut cells = line.split_whitespace();
        let contig = cells.next().unwrap_or_default();
        match [cells.next(), cells.next()].map(|cell| cell?.parse::<u32>().ok()) {
            _ if contig.starts_with('#') || ["track", "browser"].contains(&contig) => {}
            [Some(start), Some(end)] if start < end => all.entry(contig.to_owned()).or_default().push(start..end),
            _ => {
                return Err(error_at(
                    number,
                    format!("{} is not a region", quoted(line)),
                    "Write a contig, a start from 0 and an end, as BED has them",
                ));
            }
        }
        Ok(true)
    };
    read_lines(file, bytes, &mut Vec::new(), &mut add).map_err(|error| error.within(file))?;
    all.values_mut().for_each(|stretches| merge(stretches, false));
    Ok(all)
}

/// Sorts stretches and joins those that overlap, or that touch.
pub fn merge(stretches: &mut Vec<Range<u32>>, joins_touching: bool) {
    stretches.order_by_key(|stretch| stretch.start);
    stretches.dedup_by(|next, last| {
        let joins = next.start < last.end || joins_touching && next.start == last.end;
        last.end = if joins { last.end.max(next.end) } else { last.end };
        joins
    });
}

/// Hands `visit` each line of a reference genome, with its contig and the place of its first site.
pub fn read_reference(
    (file, bytes): (&str, &[u8]),
    mut visit: impl FnMut(&str, u32, &[u8]) -> Result<()>,
) -> Result<()> {
    let (mut contig, mut reached) = (None::<String>, 0u32);
    let mut read = |number, line: &str| {
        if let Some(header) = line.strip_prefix('>') {
            (contig, reached) = (Some(header.split_whitespace().next().unwrap_or_default().to_owned()), 0);
            return Ok(true);
        }
        let contig = contig.as_ref().ok_or_else(|| {
            error_at(number, "the reference is not FASTA", "Give the genome that the reads were mapped to")
        })?;
        visit(contig, reached, line.as_bytes())?;
        reached = reached.saturating_add(line.len() as u32);
        Ok(true)
    };
    read_lines(file, bytes, &mut Vec::new(), &mut read).map_err(|error| error.within(file))
}

#[derive(Default)]
pub struct Regions {
    pub names: Vec<String>,
    /// By contig, in order: a stretch of sites and its locus.
    parts: BTreeMap<String, Vec<(Range<u32>, usize)>>,
}

impl Regions {
    /// One locus of all sites.
    pub fn whole(callable: Stretches) -> Self {
        let parts =
            callable.into_iter().map(|(contig, own)| (contig, own.into_iter().map(|stretch| (stretch, 0)).collect()));
        Self { names: vec!["genome".to_owned()], parts: parts.collect() }
    }

    /// A locus for each contig or, if the stretches `are_regions`, for each of those; or else windows. Their defaults are
    /// written into `options`.
    pub fn cut(callable: Stretches, are_regions: bool, options: &mut VcfOptions) -> Result<Self> {
        let size = |own: &[Range<u32>]| if are_regions { 1 } else { own.len().max(1) };
        let span = |group: &[Range<u32>]| group[group.len() - 1].end - group[0].start;
        if callable.values().flat_map(|own| own.chunks(size(own))).any(|group| span(group) > LONGEST_WHOLE) {
            options.window.get_or_insert(WINDOW);
        }
        let spacing = options
            .window
            .map_or(options.spacing.unwrap_or(0), |window| *options.spacing.get_or_insert(SPACING.max(window)));
        if options.window.is_some_and(|window| window == 0 || window > spacing) {
            return Err(Error::new(
                "window",
                "windows need some sites, and must not overlap",
                "Give a window above 0, and a spacing at least as large",
            ));
        }
        let mut regions = Self::default();
        for (contig, own) in callable {
            let (mut parts, mut free) = (Vec::new(), 0u32);
            for group in own.chunks(size(&own)) {
                // A locus starts at the first site that lies far enough from the start of the last.
                while let Some(first) = group.get(group.partition_point(|stretch| stretch.end <= free)) {
                    let start = first.start.max(free);
                    if options.window.is_none() && start > first.start {
                        break;
                    }
                    let end = options
                        .window
                        .map_or(u32::MAX, |window| start.saturating_add(window))
                        .min(group[group.len() - 1].end);
                    let within = group[group.partition_point(|stretch| stretch.end <= start)..]
                        .iter()
                        .take_while(|stretch| stretch.start < end);
                    parts.extend(
                        within.map(|stretch| (stretch.start.max(start)..stretch.end.min(end), regions.names.len())),
                    );
                    let is_whole = options.window.is_none() && !are_regions;
                    regions.names.push(if is_whole { contig.clone() } else { format!("{contig}:{}-{end}", start + 1) });
                    free = start.saturating_add(spacing).max(end);
                }
            }
            regions.parts.insert(contig, parts);
        }
        Ok(regions)
    }

    pub fn has_contig(&self, contig: &str) -> bool {
        self.parts.contains_key(contig)
    }

    /// The parts of loci within some sites.
    pub fn within(&self, contig: &str, sites: Range<u32>) -> impl Iterator<Item = (Range<u32>, usize)> {
        let parts = self.parts.get(contig).map_or(&[][..], Vec::as_slice);
        let later = parts[parts.partition_point(|(stretch, _)| stretch.end <= sites.start)..].iter();
        later
            .take_while(move |(stretch, _)| stretch.start < sites.end)
            .map(move |(stretch, locus)| (stretch.start.max(sites.start)..stretch.end.min(sites.end), *locus))
    }

    /// Of each locus.
    pub fn lengths(&self) -> Vec<u64> {
        let mut lengths = vec![0; self.names.len()];
        self.parts.values().flatten().for_each(|(stretch, locus)| lengths[*locus] += stretch.len() as u64);
        lengths
    }

    /// How often a reference has A, C, G and T in each locus. It must have the `known` bases, by contig and site.
    pub fn count_bases(
        &self,
        reference: (&str, &[u8]),
        known: &BTreeMap<String, Vec<(u32, Bases)>>,
    ) -> Result<Vec<[u32; 4]>> {
        let (mut counts, mut unmet) = (vec![[0u32; 4]; self.names.len()], known.clone());
        let remedy = "Give the genome that the reads were mapped to";
        read_reference(reference, |contig, start, line| {
            let (sites, base) = (start..start.saturating_add(line.len() as u32), |site: u32| {
                Bases::from_symbol(line[(site - start) as usize].into())
            });
            for (stretch, locus) in self.within(contig, sites.clone()) {
                stretch
                    .filter_map(|site| base(site)?.single())
                    .for_each(|base| counts[locus][base] = counts[locus][base].saturating_add(1));
            }
            let met =
                unmet.get_mut(contig).into_iter().flat_map(|own| own.extract_if(.., |(site, _)| sites.contains(site)));
            match met.filter(|&(site, bases)| base(site).is_none_or(|own| own.0 & bases.0 == 0)).last() {
                Some((site, bases)) => Err(Error::new(
                    "",
                    format!("site {} of {} is not {}, as the VCF file says", site + 1, quoted(contig), bases.symbol()),
                    remedy,
                )),
                None => Ok(()),
            }
        })?;
        match unmet.iter().find_map(|(contig, own)| Some((contig, own.first()?.0))) {
            Some((contig, site)) => {
                Err(Error::new(reference.0, format!("it lacks site {} of {}", site + 1, quoted(contig)), remedy))
            }
            None => Ok(counts),
        }
    }
}
