//! Gathers a file's tree likelihoods into loci, one for each tree, with a partition for each site model.

use super::dates::Dates;
use super::element::Element;
use super::posterior::{Posterior, is_tree};
use super::rates::RateSource;
use super::sequences::{SequenceReader, Sequences, is_trait};
use super::site_model::SiteModel;
use crate::analysis::Files;
use crate::analysis::spec::{Ambiguities, LocusSpec, PartitionSpec};
use crate::error::Result;
use crate::formats::file_names;

/// Words in the names of BEAST's operators on a tree's topology.
const TOPOLOGY_MOVES: [&str; 9] =
    ["narrow", "wide", "subtree", "wilson", "nni", "spr", "ner", "regraft", "treeexchange"];

/// The sites of one tree that share a site model and a clock.
struct Part<'a> {
    term: Element<'a>,
    data: Element<'a>,
    site_model: Element<'a>,
    clock: Option<Element<'a>>,
    sequences: Sequences,
}

pub struct Locus<'a> {
    pub tree: Element<'a>,
    pub spec: LocusSpec,
    pub dates: Dates,
    pub rates: Vec<RateSource<'a>>,
    site_models: Vec<(Element<'a>, SiteModel<'a>)>,
}

/// The data and the site model of each of a likelihood's partitions.
fn partitions(term: Element) -> Result<Vec<(Element, Element)>> {
    if term.is_beast2() {
        return Ok(vec![(term.needed(&["data"])?, term.needed(&["siteModel"])?)]);
    }
    let is_data = |part: &Element| part.class().ends_with("patterns") || part.is(&["alignment", "convert"]);
    let holders = term.all("partition").chain(term.all("partition").next().is_none().then_some(term));
    let pairs = holders.map(|holder| {
        let site_model = holder.parts().find(|part| part.class().contains("site") && part.class().ends_with("model"));
        holder
            .parts()
            .find(is_data)
            .zip(site_model)
            .ok_or_else(|| holder.faulty("a tree likelihood lacks its patterns or its site model"))
    });
    pairs.collect()
}

/// Whatever else a likelihood is given must be its clock, since no other input may pass unread.
fn clock_of<'a>(term: Element<'a>, tree: Element<'a>) -> Result<Option<Element<'a>>> {
    let known: Vec<Element> = partitions(term)?
        .into_iter()
        .flat_map(|(data, site_model)| [Some(data), Some(site_model), site_model.input("substitutionModel")])
        .flatten()
        .collect();
    let is_other = |part: &Element| *part != tree && !known.contains(part) && !part.is(&["partition"]);
    let mut others = term.parts().filter(is_other);
    let is_clock = |part: &Element| {
        term.input("branchRateModel") == Some(*part)
            || ["branchrate", "clock"].iter().any(|word| part.class().contains(word))
    };
    match (others.next(), others.next()) {
        (clock, None) if clock.as_ref().is_none_or(is_clock) => Ok(clock),
        (first, second) => {
            let other = first.filter(|part| !is_clock(part)).or(second).unwrap_or(term);
            Err(other.refusal(format!("a tree likelihood with {}", other.class_name())))
        }
    }
}

fn is_of_sequences(term: Element) -> bool {
    let class = term.class();
    (class.ends_with("treelikelihood") || class.ends_with("treedatalikelihood"))
        && !partitions(term).is_ok_and(|all| all.iter().any(|&(data, _)| is_trait(data)))
}

/// An identifier without the parts that BEAUti and our export add to a name.
fn plain_name(element: Element<'_>) -> Option<&str> {
    let id = element.id()?;
    let id = ["Tree.t:", "tree.", "data.", "filtered."].iter().find_map(|start| id.strip_prefix(start)).unwrap_or(id);
    Some(["treeModel", "patterns"].iter().find_map(|end| id.strip_suffix(end)).unwrap_or(id).trim_end_matches('.'))
        .filter(|name| !name.is_empty())
}

impl<'a> Posterior<'a> {
    /// Adds their sequences and dates to `files`. A tree without a name of its own gets the `stem`.
    pub fn loci(
        &mut self,
        root: Element<'a>,
        stem: &str,
        reader: &mut SequenceReader,
        files: &mut Files,
    ) -> Result<Vec<Locus<'a>>> {
        let mut trees = Vec::<(Element, Vec<Part>)>::new();
        for term in self.take(is_of_sequences) {
            let tree = term
                .parts()
                .find(|&part| is_tree(part))
                .ok_or_else(|| term.refusal(format!("the kind of tree that {} has", term.name())))?;
            let clock = clock_of(term, tree)?;
            let place = trees.iter().position(|(other, _)| *other == tree).unwrap_or(trees.len());
            trees.resize_with(trees.len().max(place + 1), || (tree, Vec::new()));
            for (data, site_model) in partitions(term)? {
                let (sequences, parts) = (reader.read(data)?, &mut trees[place].1);
                match parts.iter_mut().find(|part| (part.site_model, part.clock) == (site_model, clock)) {
                    Some(part) => part.sequences.append(sequences),
                    None => parts.push(Part { term, data, site_model, clock, sequences }),
                }
            }
        }
        if trees.is_empty() {
            return Err(self
                .run
                .error("the posterior has no likelihood of DNA sequences", "Give a file that analyses an alignment"));
        }
        let names = file_names::distinct(trees.iter().map(|&(tree, _)| plain_name(tree).unwrap_or(stem)));
        let loci = trees.into_iter().zip(names).map(|((tree, parts), name)| self.locus(root, tree, parts, name, files));
        let mut loci: Vec<Locus> = loci.collect::<Result<_>>()?;
        self.link(&mut loci);
        Ok(loci)
    }

    fn locus(
        &mut self,
        root: Element<'a>,
        tree: Element<'a>,
        mut parts: Vec<Part<'a>>,
        name: String,
        files: &mut Files,
    ) -> Result<Locus<'a>> {
        self.check_topology(tree)?;
        let mut spec = LocusSpec { name: Some(name.clone()), ..LocusSpec::default() };
        let (mut whole, mut tables, is_divided) = (Sequences::default(), Vec::new(), parts.len() > 1);
        let labels = file_names::distinct(parts.iter().map(|part| plain_name(part.data).unwrap_or("part")));
        let (mut site_models, mut rates) = (Vec::new(), Vec::new());
        for (part, label) in parts.iter_mut().zip(labels) {
            if is_divided {
                part.sequences.pad(part.data)?;
            }
            let (first, sites) = (whole.sites() + 1, part.sequences.sites());
            whole.append(std::mem::take(&mut part.sequences));
            tables.push(PartitionSpec {
                name: Some(label.clone()),
                sites: Some(format!("{first}-{}", whole.sites())),
                ..PartitionSpec::default()
            });
            site_models.push((part.site_model, self.site_model(part.site_model)?));
            rates.push(RateSource {
                name: label,
                site_model: part.site_model,
                element: part.clock,
                clock: self.clock(part.clock)?,
                sites,
            });
        }
        let is_partial = |part: &Part| part.term.flag("useAmbiguities") == Some(true);
        if let Some(part) = parts.iter().find(|part| is_partial(part) != is_partial(&parts[0])) {
            self.differ(part.term, "All partitions treat ambiguity codes as the first does.");
        }
        let ambiguities = Some(if is_partial(&parts[0]) { Ambiguities::Partial } else { Ambiguities::Missing });
        site_models.iter_mut().for_each(|(_, model)| model.table.ambiguities = ambiguities);
        spec.partition = is_divided.then_some(tables);
        spec.constant_sites = (whole.constant != [0; 4]).then(|| whole.constant.to_vec());

        let dates = self.dates(root, tree, &whole.names)?;
        self.clades(tree, &dates, whole.names.len(), &mut spec)?;
        files.insert(spec.file.insert(format!("{name}.fasta")).clone(), whole.fasta());
        if let Some(table) = dates.table() {
            files.insert(spec.dates.insert(format!("{name}.dates.tsv")).clone(), table.into_bytes());
            spec.date_direction = Some(dates.direction());
        }
        Ok(Locus { tree, spec, dates, rates, site_models })
    }

    fn check_topology(&mut self, tree: Element<'a>) -> Result<()> {
        let is_own = |part: &Element| *part == tree || !tree.is_beast2() && part.parent().parent() == tree;
        let own = || {
            self.operators
                .iter()
                .filter(|(_, moved)| moved.iter().any(is_own))
                .flat_map(|(operator, _)| operator.reach(is_tree))
        };
        if own().next().is_none() {
            return Err(
                tree.error("no operator moves this tree, so it is fixed", "Give the tree itself as a locus's file")
            );
        }
        if !own().any(|operator| {
            operator.is(&["Exchange"]) || TOPOLOGY_MOVES.iter().any(|word| operator.class().contains(word))
        }) {
            self.substitute(tree, "The tree's topology is estimated, and not fixed.");
        }
        Ok(())
    }

    /// Writes the substitution tables. Site models are linked if they have just the same estimated parameters.
    fn link(&mut self, loci: &mut [Locus<'a>]) {
        let all: Vec<Vec<Element>> =
            loci.iter().flat_map(|locus| &locus.site_models).map(|(_, model)| model.estimated.clone()).collect();
        let tables: Vec<_> =
            loci.iter().flat_map(|locus| &locus.site_models).map(|(_, model)| model.table.clone()).collect();
        let twins = |place: usize| {
            (0..all.len())
                .filter(|&other| all[other] == all[place] && tables[other] == tables[place])
                .collect::<Vec<_>>()
        };
        let linked = (0..all.len())
            .filter(|&place| !all[place].is_empty())
            .map(twins)
            .find(|twins| twins.len() > 1)
            .unwrap_or_default();
        let mut place = 0;
        for Locus { spec, site_models, .. } in loci {
            for (number, (element, model)) in site_models.iter_mut().enumerate() {
                let is_linked = linked.contains(&place);
                let mut earlier =
                    (0..place).filter(|other| !(is_linked && linked.contains(other))).flat_map(|other| &all[other]);
                if let Some(shared) = earlier.find(|parameter| model.estimated.contains(parameter)) {
                    self.substitute(
                        *element,
                        format!("Each partition or locus estimates its own {}, which they share there.", shared.name()),
                    );
                }
                model.table.linked = is_linked.then_some(true);
                match &mut spec.partition {
                    Some(tables) => {
                        // A partition inherits what its table leaves out, so the locus's has only this.
                        spec.substitution.get_or_insert_default().ambiguities = model.table.ambiguities.take();
                        tables[number].substitution = Some(model.table.clone());
                    }
                    None => spec.substitution = Some(model.table.clone()),
                }
                place += 1;
            }
        }
    }
}
