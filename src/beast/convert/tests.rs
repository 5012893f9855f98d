//! The reader beside BEAST's own output for the same files, and beside our export.

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::analysis::spec::BeastSpec;
use crate::beast::import::{Log, TreeSample};
use crate::beast::xml::beast_xml;
use crate::likelihood::Summed;
use crate::math::Prior;
use crate::model::Model;
use crate::model::tests::model;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/beast/xml");

fn fixture(name: &str) -> String {
    std::fs::read_to_string(Path::new(FIXTURES).join(name)).unwrap()
}

fn converted(text: &str) -> Result<Converted> {
    convert("study.xml", text.as_bytes(), &Files::new())
}

/// A fixture with one passage replaced.
fn edited(name: &str, old: &str, new: &str) -> Result<Converted> {
    assert!(fixture(name).contains(old), "{old}");
    converted(&fixture(name).replace(old, new))
}

fn column(log: &Log, name: &str) -> Vec<f64> {
    let place = log.columns.iter().position(|column| column.name == name).unwrap();
    log.rows.iter().map(|row| row[place]).collect()
}

#[test]
fn each_prior_has_beasts_density_up_to_a_constant() {
    for (name, count) in [("priors-1", 17), ("priors-2", 17)] {
        let document = Document::parse(&fixture(&format!("{name}.xml"))).unwrap();
        let log = Log::read(name, fixture(&format!("{name}.log")).as_bytes(), &mut Vec::new()).unwrap();
        let (mut posterior, points) = (Posterior::of(Element::root(&document)).unwrap(), column(&log, "x"));
        let priors = posterior.priors_on(|_| true);
        assert!(priors.len() == count && points.iter().any(|&x| x != points[0]));
        for prior in priors {
            let (ours, id) = (posterior.product(&[prior.law], 1.0, 0.0).unwrap(), prior.term.id().unwrap());
            let gaps: Vec<f64> =
                points.iter().zip(column(&log, id)).map(|(&x, theirs)| theirs - ours.log_density(x)).collect();
            assert!(gaps.iter().all(|gap| (gap - gaps[0]).abs() < 1e-8), "{name} {id}: {ours:?}");
        }
        assert_eq!(posterior.record, BeastSpec::default());
    }
}

/// Our likelihood and BEAST's, at the file's starting values on BEAST's first tree. Under a relaxed clock, that tree's
/// lengths must be in substitutions.
fn first_likelihoods(xml: &Path) -> [f64; 2] {
    let bytes = |end: &str| std::fs::read(xml.with_extension(end)).unwrap();
    let document = Document::parse(&String::from_utf8_lossy(&bytes("xml"))).unwrap();
    let (root, others, mut files) = (Element::root(&document), Files::new(), Files::new());
    let mut posterior = Posterior::of(root).unwrap();
    posterior.hold_parameters();
    let mut loci = posterior.loci(root, "study", &mut SequenceReader::new(&others), &mut files).unwrap();
    let Locus { rates, spec, .. } = &mut loci[0];
    posterior.rate(rates, spec, &mut Rates::default()).unwrap();
    let is_relaxed = spec.clock.take().is_some();
    if is_relaxed {
        (spec.rate, spec.dates, spec.date_direction, spec.clade, spec.root_age) =
            (Some(Parameter::Fixed(1.0)), None, None, None, None);
    }
    spec.uncertain_dates = spec.dates.as_ref().map(|_| crate::analysis::spec::UncertainDates::None);
    let analysis = Analysis { locus: vec![spec.clone()], ..Analysis::default() };
    let model = Model::restore(&analysis, &files, &Default::default()).unwrap();

    let sample = TreeSample::read_alone("trees", &bytes("trees"), &mut Vec::new()).unwrap().0;
    let names = &model.loci.raw[0].tip_names;
    let places: Vec<usize> =
        sample.tip_names.iter().map(|name| names.iter().position(|own| own == name).unwrap()).collect();
    let tree = sample.trees[&0].with_tips_at(&places);
    let (dates, ages) = (&loci[0].dates, &model.loci.raw[0].tip_ages);
    let youngest = ages.iter().copied().fold(f64::INFINITY, f64::min);
    for (tip, name) in names.iter().enumerate().filter(|(_, name)| !is_relaxed && !dates.is_sampled(name)) {
        assert!((tree.age(tip) - ages[tip] + youngest).abs() <= 1e-6 * tree.root_age(), "the age of {name}");
    }
    let site_models = model.site_models(&model.typical_values());
    let ours = model
        .partitions
        .iter()
        .zip(site_models)
        .map(|(partition, site_model)| Summed::new(partition.patterns.clone(), site_model, &tree).log_likelihood());
    [ours.sum(), column(&Log::read("log", &bytes("log"), &mut Vec::new()).unwrap(), "likelihood")[0]]
}

#[test]
fn the_first_state_has_beasts_likelihood_and_sample_ages() {
    for name in ["study-1.xml", "study-2.xml"] {
        let [ours, theirs] = first_likelihoods(&Path::new(FIXTURES).join(name));
        assert!((ours - theirs).abs() < 1e-4, "{name}: {ours} and {theirs}");
    }
}

#[test]
#[ignore = "needs a folder of XML files, each with its log and trees, in SKYGLASS_BEAST_RUNS"]
fn other_files_have_beasts_first_likelihood() {
    let entries =
        std::fs::read_dir(std::env::var("SKYGLASS_BEAST_RUNS").unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let found: Vec<_> = entries
        .filter(|path| path.extension().is_some_and(|end| end == "xml"))
        .map(|path| (first_likelihoods(&path), path))
        .collect();
    println!("{found:#?}");
    // Empirical frequencies differ a little.
    assert!(!found.is_empty() && found.iter().all(|([ours, theirs], _)| (ours / theirs - 1.0).abs() < 1e-4));
}

#[test]
fn priors_are_cut_by_bounds_and_moved_to_our_axis() {
    let Converted { analysis, files, .. } = converted(&fixture("study-2.xml")).unwrap();
    let (locus, youngest) = (&analysis.locus[0], 2010.0 + 182.0 / 365.0);
    assert_eq!(
        locus.rate,
        Some(Parameter::Estimated(Prior::Gamma { shape: 2.0, scale: 0.001, min: None, max: Some(0.02) }))
    );
    assert_eq!(
        locus.root_age,
        Some(Parameter::Estimated(Prior::Normal { mean: youngest - 1975.0, sd: 8.0, min: None, max: None }))
    );
    assert_eq!((analysis.population.max_size, &analysis.beast.substitutes), (Some(60.0), &None));
    assert!(String::from_utf8_lossy(&files["gene.dates.tsv"]).contains("\"hill\"\t1995.0..1999.0"));
    let no_operator = edited("study-2.xml", "range=\"kappa1,kappa2,", "range=\"kappa2,").unwrap();
    assert_eq!(no_operator.analysis.locus[0].substitution.as_ref().unwrap().kappa_ag, Some(Parameter::Fixed(1.5)));
}

#[test]
fn what_we_cannot_express_is_named_with_its_line_and_must_be_accepted() {
    let cases = [
        ("study-2.xml", "jeffreys=\"true\"", "jeffreys=\"true\" uselog=\"true\"", "exponential around"),
        ("study-2.xml", "spec=\"BayesianSkyline\"", "spec=\"BICEPS\"", "place of BICEPS"),
        ("study-2.xml", "<distr spec=\"Gamma\"", "<distr spec=\"Weibull\"", "no Weibull"),
        (
            "study-1.xml",
            "<coalescentLikelihood idref=\"coalescent\"/>",
            "<coalescentLikelihood idref=\"coalescent\"/><oddity><parameter idref=\"kappa\"/></oddity>",
            "oddity",
        ),
        (
            "study-1.xml",
            "<dirichletPrior alpha=\"1.0\" sumsTo=\"1.0\"><parameter idref=\"allNus\"/>",
            "<dirichletPrior alpha=\"3.0\"><parameter idref=\"allNus\"/>",
            "relative rates",
        ),
    ];
    for (name, old, new, words) in cases {
        let Converted { mut analysis, files, .. } = edited(name, old, new).unwrap();
        let line = fixture(name).lines().position(|line| line.contains(old)).unwrap() + 1;
        let refusal = Model::new(&analysis, &files).err().unwrap().cause;
        assert!(refusal.contains(&format!("Line {line}: ")) && refusal.contains(words), "{refusal}");
        analysis.beast.approximate = Some(true);
        assert!(
            Model::new(&analysis, &files)
                .unwrap()
                .warnings
                .iter()
                .any(|warning| warning.message.starts_with(&format!("Line {line}: ")))
        );
    }
    for (old, new, words) in [
        ("\"BayesianSkyline\"", "\"YuleModel\"", "YuleModel"),
        ("\"BayesianSkyline\"", "\"mascot.distribution.Mascot\"", "structured"),
        ("\"TN93\"", "\"WAG\"", "WAG"),
        ("<branchRateModel ", "<rootFrequencies spec='Frequencies'/><branchRateModel ", "Frequencies"),
    ] {
        assert!(edited("study-2.xml", old, new).err().unwrap().cause.contains(words), "{words}");
    }
}

#[test]
fn a_template_takes_its_sequences_from_another_file() {
    let whole = converted(&fixture("study-2.xml")).unwrap();
    let (rows, rest): (Vec<String>, Vec<String>) =
        fixture("study-2.xml").lines().map(str::to_owned).partition(|line| line.contains("<sequence"));
    assert!(converted(&rest.join("\n")).err().unwrap().cause.contains("template"));
    let record = |row: &String| format!(">{}\n{}\n", row.split('"').nth(1).unwrap(), row.split('"').nth(3).unwrap());
    let others = Files::from([("mine.fasta".to_owned(), rows.iter().map(record).collect::<String>().into_bytes())]);
    let filled = convert("study.xml", rest.join("\n").as_bytes(), &others).unwrap();
    let read = |files: &Files| {
        crate::formats::read_alignment("", &files["gene.fasta"], &mut Vec::new()).unwrap().rows().collect::<Vec<_>>()
    };
    assert_eq!(read(&filled.files), read(&whole.files));
}

#[test]
fn entities_are_never_read_and_size_is_limited() {
    let plates = "<plate var='a' range='1:100000'>".repeat(3) + "<x/>" + &"</plate>".repeat(3);
    let cases = [
        ("<!DOCTYPE beast [<!ENTITY x SYSTEM 'other.txt'>]><beast>&x;</beast>".to_owned(), "entity"),
        (format!("<beast>{}", "<a>".repeat(1_000)), "levels"),
        (format!("<beast>{plates}</beast>"), "plates"),
        ("<beast><run>".to_owned(), "cut off"),
    ];
    for (text, words) in cases {
        assert!(converted(&text).err().unwrap().cause.contains(words), "{words}");
    }
    assert!(edited("study-2.xml", "data=\"@whole\"", "data=\"@gene\"").err().unwrap().cause.contains("circle"));
}

#[test]
fn our_own_xml_reads_back_to_the_same_analysis() {
    let names = ["a_2000.5", "b_1999.0", "c_1990.25", "d_1985.0", "e_2000.5"];
    let rows = ["ACGTACGTAACC", "ACGTACGAAACC", "ACCTACGAAATC", "ACCTAGGTAATC", "TCGTACGTAACC"];
    let fasta: String = names.iter().zip(rows).map(|(name, row)| format!(">{name}\n{}\n", row.repeat(9))).collect();
    let (a, b) =
        ("[[locus]]\nname = 'a'\nfile = 'a'\ndates = 'names'", "[[locus]]\nname = 'b'\nfile = 'b'\ndates = 'names'");
    let clade = "[[locus.clade]]\nname = 'x'\nsamples = ['a_2000.5', 'e_2000.5']\nage = { lognormal = { mu = 1, sigma = 0.5 } }";
    let cases = [
        format!("{a}\nrate = 1e-3\n{b}\nfactor = 2\nrelative_to = 'a'\n[substitution]\nmodel = 'gtr'\nlinked = true"),
        format!("{a}\n{b}\n[population]\nmodel = 'exponential'\n[substitution]\nmodel = 'tim'"),
        format!(
            "{a}\npartitions = 'codons'\n{clade}\n[population]\nmodel = 'skyline'\ngroups = 2\n[clock]\nmodel = 'relaxed-lognormal'"
        ),
        format!("{a}\nconstant_sites = [5, 6, 7, 8]\n[population]\nmidpoints = true\n[substitution]\nmodel = 'tn93'"),
        format!(
            "{a}\n[population]\nmodel = 'birth-death-skyline'\nmin_survival = 1e-10\nintervals = 3\n[substitution]\nmodel = 'jc'"
        ),
        format!(
            "{a}\nrate = 'ctmc-reference'\n{clade}\n[population]\nmodel = 'skyride'\nnormalised = false\n[clock]\nmodel = 'relaxed-exponential'"
        ),
        format!(
            "{a}\nrate = 1e-3\npartitions = 'codons-12-3'\n{b}\nfactor = 2\n[population]\nmodel = 'skygrid'\n[substitution]\nmodel = 'gtr'"
        ),
    ];
    for case in cases {
        let first = Arc::new(model(&case, &[("a", &fasta), ("b", &fasta)]).unwrap());
        let inputs = ["a", "b"].map(|name| (name.to_owned(), fasta.clone().into_bytes())).into();
        let Converted { analysis, files, .. } = converted(&beast_xml(&first, &inputs, 1_000).unwrap()).unwrap();
        let second = Model::new(&analysis, &files).unwrap_or_else(|error| panic!("{case}: {error}"));
        // A bound of 0 on a positive number says nothing.
        let plain = |text: String| text.replace("min: Some(0.0)", "min: None");
        let settings = |model: &Model| {
            let parameters: Vec<_> = model.parameters.iter().map(|scalar| scalar.parameter).collect();
            let loci = model.loci.iter().map(|locus| {
                (
                    locus.factor,
                    locus.sites(),
                    locus.clades.iter().map(|clade| (clade.age, clade.is_monophyletic)).collect::<Vec<_>>(),
                )
            });
            let ages = model
                .loci
                .iter()
                .flat_map(|locus| locus.tip_names.iter().zip(&locus.tip_ages))
                .map(|(name, age)| format!("{name} {age:.9}"));
            let clocks = model.clocks.iter().map(|clock| (clock.relative_to, clock.relaxed.len()));
            let sets = model
                .substitutions
                .iter()
                .map(|set| (set.exchange, set.categories, set.frequency_prior, set.partitions.clone()));
            plain(format!(
                "{:?}",
                (
                    parameters,
                    &model.analysis.population,
                    loci.collect::<Vec<_>>(),
                    ages.collect::<Vec<_>>(),
                    clocks.collect::<Vec<_>>(),
                    sets.collect::<Vec<_>>()
                )
            ))
        };
        assert_eq!(settings(&second), settings(&first), "{case}");
    }
}

proptest! {
    /// Words of a sound file change places or go, which keeps much of it readable.
    #[test]
    fn no_damage_makes_it_panic(name in "study-[12]", edits in prop::collection::vec((0..100_000usize, 0..100_000usize), 1..6)) {
        let text = fixture(&format!("{name}.xml"));
        let mut words: Vec<&str> = text.split('"').collect();
        let values = words.len() / 2;
        for (to, from) in edits {
            words[to % values * 2 + 1] = ["", "0", "-1", "1e300", "Infinity"].get(from % 15).copied().unwrap_or(words[from % values * 2 + 1]);
        }
        if let Ok(Converted { mut analysis, files, .. }) = converted(&words.join("\"")) {
            analysis.beast.approximate = Some(true);
            Model::new(&analysis, &files).ok();
        }
    }
}

#[test]
fn a_block_update_moves_the_precision_of_its_gmrf() {
    let ours =
        model("[population]\nmodel = 'skyride'\n[[locus]]\nfile = 'a'", &[("a", ">a\nACGT\n>b\nACGA\n>c\nTCGA\n")])
            .unwrap();
    let inputs = Files::from([("a".to_owned(), b">a\nACGT\n>b\nACGA\n>c\nTCGA\n".to_vec())]);
    let text = beast_xml(&Arc::new(ours), &inputs, 1_000).unwrap();
    let (before, after) = text.rsplit_once("<scaleOperator").unwrap();
    let with =
        |operator: &str| converted(&format!("{before}{operator}{}", after.split_once("</scaleOperator>").unwrap().1));
    let is_estimated = |operator| with(operator).unwrap().analysis.population.precision.unwrap().prior().is_some();
    assert!(
        is_estimated("<gmrfBlockUpdateOperator><gmrfSkyrideLikelihood idref='skyride'/></gmrfBlockUpdateOperator>")
            && !is_estimated("")
    );
}
