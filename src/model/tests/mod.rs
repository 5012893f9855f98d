//! Defaults, the written analysis, and refusals.

mod dates;
mod sites;

use super::*;
use crate::data::TimeUnit;
use crate::error::Result;
use crate::math::{Parameter, Prior};

/// A model from an analysis's text and its files' names and texts.
pub fn model(toml: &str, files: &[(&str, &str)]) -> Result<Model> {
    let files = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    Model::new(&Analysis::parse("test.toml", toml.as_bytes())?, &files)
}

/// The two sequences of `a` differ at one site in twenty.
const FILES: [(&str, &str); 7] = [
    ("tied.tree", "(((a:1,b:1):2,(c:1,d:1):2):1,(e:1,f:1):3);"),
    ("t.tree", "((x:1,y:1):2,z:3);"),
    ("dated.tree", "((p_2001:8,q_1995:2):7,r_1990:4);"),
    ("a.fasta", ">x\nACGTACGTACGTACGTACGT\n>y\nACGTACGTACGTACGTACGA\n"),
    ("b.fasta", ">p_2001\nAAGTAC\n>q_1995\nACGTAC\n>r_1990\nACGTCC\n"),
    ("c.fasta", ">s_1980\nAAGTAC\n>t_1970\nACGTAC\n"),
    ("same.fasta", ">x\nACGT\n>y\nACGT\n"),
];
const A: &str = "[[locus]]\nfile = 'data/a.fasta'\n";
const B: &str = "[[locus]]\nfile = 'b.fasta'\n";

fn names(model: &Model) -> Vec<&str> {
    model.columns.iter().map(|column| column.name.as_str()).collect()
}

#[test]
fn priors_are_scaled_to_the_data() {
    let model = model(&format!("{A}rate = 1e-8\nfactor = 4"), &FILES).unwrap();
    let size = -0.75 * (1.0f64 - 0.05 / 0.75).ln() / (2.0 * 4.0 * 1e-8);
    let Some(Parameter::Estimated(Prior::Lognormal { mu, .. })) = model.analysis.population.mean_size else { panic!() };
    assert!((mu - size.ln()).abs() < 0.06);
    assert!((model.min_size().unwrap() / size / 1e-4 - 1.0).abs() < 0.01);
    assert_eq!(model.time.unit, TimeUnit::Years);
}

#[test]
fn without_rates_or_dates_the_unit_of_time_is_the_mean_rate() {
    let model = model(&format!("{A}{B}"), &FILES).unwrap();
    assert_eq!(model.time.unit, TimeUnit::Substitutions);
    assert_eq!(model.analysis.locus_rates.mean, Some(Parameter::Fixed(1.0)));
    assert!(["rate.a", "rate.b", "locus_rates.sigma"].iter().all(|name| names(&model).contains(name)));
}

#[test]
fn weak_dates_do_not_override_a_calibration() {
    let defaults = |dates: &str| {
        let analysis = model(&format!("{B}{dates}\n[[locus]]\nfile = 'c.fasta'\n{dates}\n{A}rate = 1e-8"), &FILES)
            .unwrap()
            .analysis;
        (analysis.population, analysis.locus_rates)
    };
    assert_eq!(defaults("dates = 'names'"), defaults(""));
}

#[test]
fn a_vague_prior_is_not_taken_for_a_rate() {
    let start =
        |prior: &str| model(&format!("{B}dates = 'names'\n{prior}"), &FILES).unwrap().parameters.raw[0].typical();
    for prior in
        ["gamma = { shape = 0.5, scale = 100 }", "exponential = { mean = 30 }", "normal = { mean = 9, sd = 9 }"]
    {
        assert!(start(&format!("rate = {{ {prior} }}")) < 3.0 * start(""), "{prior}");
    }
}

#[test]
fn a_generation_time_does_not_divide_sizes_that_are_in_generations() {
    let model = model(&format!("[time]\nunit = 'generations'\ngeneration_time = 25\n{A}rate = 1e-8"), &FILES).unwrap();
    assert!(model.time.generation_time.is_none() && model.warnings[0].message.contains("Ne already"));
}

#[test]
fn settings_in_another_unit_bring_a_warning() {
    let warned = |toml: String| {
        model(&toml, &FILES).unwrap().warnings.into_iter().map(|warning| warning.place).collect::<Vec<_>>()
    };
    let written = model(A, &FILES).unwrap().analysis.to_toml();
    assert_eq!(warned(written.clone()), [""; 0]);
    assert_eq!(warned(written.replace("rate = 1.0", "rate = 1e-8")), ["[time] unit", "[population] mean_size"]);
    assert_eq!(warned(format!("[population]\nmodel = 'skygrid'\ncutoff = 50\n{A}")), ["[population] cutoff"]);
}

#[test]
fn loci_share_one_axis_of_ages() {
    let model = model(&format!("{B}dates = 'names'\n[[locus]]\nfile = 'c.fasta'\ndates = 'names'"), &FILES).unwrap();
    assert_eq!(model.time.youngest_date, Some(2001.0));
    assert_eq!(model.loci.raw[0].tip_ages, [0.0, 6.0, 11.0]);
    assert_eq!(model.loci.raw[1].tip_ages, [21.0, 31.0]);
}

#[test]
fn linked_loci_share_columns() {
    let linked = model(&format!("[substitution]\nlinked = true\n{A}{B}"), &FILES).unwrap();
    assert!(names(&linked).contains(&"kappa") && names(&linked).contains(&"freq.A"));
    let apart = model(&format!("{A}{B}[locus.substitution]\nmodel = 'jc'"), &FILES).unwrap();
    assert!(
        names(&apart).contains(&"kappa.a") && names(&apart).contains(&"shape.b") && !names(&apart).contains(&"kappa.b")
    );
}

#[test]
fn the_written_analysis_gives_the_same_model() {
    for toml in [
        format!("{A}{B}"),
        format!("[population]\nmodel = 'skygrid'\n[substitution]\nmodel = 'gtr'\n{A}relative_to = 'b'\n{B}"),
        format!("[population]\nmodel = 'exponential'\n[substitution]\nmodel = 'tn93'\n{A}[[locus]]\nfile = 't.tree'"),
        format!("[population]\nmodel = 'birth-death-skyline'\nchange_dates = [1992, 2000]\n{B}dates = 'names'"),
        format!("{A}{B}dates = 'names'\nrate = 'one-over-x'\n[locus.substitution]\nmodel = 'jc'\ngamma_categories = 1"),
        format!("[substitution]\nfrequencies = {{ dirichlet = [4, 4, 4, 4] }}\n{A}rate = 'one-over-x'\n{B}rate = 0.1"),
    ] {
        let first = model(&toml, &FILES).unwrap();
        let second = model(&first.analysis.to_toml(), &FILES).unwrap();
        assert_eq!(first.analysis, second.analysis);
        let describe = |model: &Model| {
            format!("{:?} {:?} {:?} {:?}", model.parameters, model.substitutions, model.tree_prior, model.time)
        };
        assert_eq!(describe(&first), describe(&second));
    }
}

#[test]
fn no_variation_is_allowed_with_a_warning() {
    let model = model("[[locus]]\nfile = 'same.fasta'", &FILES).unwrap();
    assert!(model.warnings[0].message.contains("the prior's"));
}

#[test]
fn impossible_settings_are_refused_with_their_place() {
    for (toml, expected) in [
        (format!("{A}rat = 1"), "test.toml, line 3: unknown key `rat`. Did you mean `rate`?"),
        (format!("{A}rate = {{ lognormal = {{ mu = 1, sigm = 1 }} }}"), "Did you mean `sigma`?"),
        (format!("[population]\nshape = 'liner'\n{A}"), "line 2: unknown choice `liner`. Did you mean `linear`?"),
        (format!("{A}rate = '1e-3'"), "line 3: \"1e-3\" is text"),
        (format!("{A}rate = -1"), "locus a, rate: -1 is not above 0"),
        (format!("{A}rate = nan"), "locus a, rate: NaN is not above 0"),
        (format!("{A}rate = 1e300"), "too extreme"),
        (format!("{A}rate = 'one-over-x'"), "nothing can anchor it"),
        (format!("{A}rate = {{ uniform = {{ min = 2, max = 1 }} }}"), "bounds leave no value"),
        (format!("{B}dates = 'names'\nrate = 7.9"), "would change each site 87 times"),
        (format!("[population]\nmodel = 'skygrid'\ncutoff = 1980\n{B}dates = 'names'"), "looks like a year"),
        (format!("[population]\nmodel = 'skygrid'\ncutoff = 0.5\n{B}dates = 'names'"), "samples reach back to age 11"),
        ("[[locus]]\nfile = 'tied.tree'".into(), "would read them as bottlenecks"),
        (format!("[locus_rates]\nsigma = 1\n{A}rate = 1"), "when every locus has a rate"),
        (format!("{A}factor = 0"), "locus a, factor"),
        (format!("{A}{A}"), "two loci have this name"),
        (format!("{A}[[locus]]\nfile = 'other/a.fasta'\nname = 'z'"), "same base name"),
        (format!("[population]\nmin_size = 0\n{A}"), "[population] min_size"),
        (format!("[substitution]\nmodel = 'jc'\nkappa = 2\n{A}"), "[substitution] kappa: this key has no effect"),
        (format!("[substitution]\nlinked = true\n{A}{B}[locus.substitution]\nkappa = 2"), "linked to locus a"),
        (format!("[population]\nmodel = 'skyline'\n{A}{B}"), "takes one locus, and there are 2. Choose the EBSP"),
        (format!("[population]\ngroups = 1\n{A}"), "[population] groups: this key has no effect"),
        (format!("[population]\nmodel = 'skyline'\ngroups = 2\n{A}"), "from 1 to 1"),
        (format!("[population]\nmodel = 'birth-death-skyline'\norigin = 5\n{B}dates = 'names'"), "must exceed 11"),
        (format!("[population]\nmodel = 'birth-death-skyline'\nchange_dates = [1990]\n{A}"), "no calendar"),
        (format!("[population]\nmodel = 'birth-death-skyline'\nrho = 0\n{A}"), "could not have been taken"),
        (format!("{A}relative_to = 'a'"), "not an alignment with a rate of its own"),
        (format!("{A}error_rate = 2"), "locus a, error_rate: 2 is out of range"),
        ("[[locus]]\nfile = 't.tree'\nrate = 1".into(), "no effect on a fixed tree"),
        (format!("[run]\nchains = 0\n{A}"), "[run] chains"),
        (format!("format = 2\nnovelty = 1\n{A}"), "reads format 1, not 2"),
        ("[[locus]]\nfile = 'absent.fasta'".into(), "absent.fasta: the analysis needs this file"),
        ("[[locus]]\nname = 'a'".into(), "no `file`"),
        (String::new(), "no locus"),
    ] {
        let message = model(&toml, &FILES).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.contains(expected), "{toml}\ngave: {message}");
    }
}

#[test]
fn a_fixed_tree_slides_to_its_dates() {
    let later = ("later.fasta", ">u_2011\nAC\n>v_2005\nAG\n");
    let toml = "[[locus]]\nfile = 'dated.tree'\ndates = 'names'\n[[locus]]\nfile = 'later.fasta'\ndates = 'names'";
    let model = model(toml, &[FILES[2], later]).unwrap();
    assert_eq!(model.loci.raw[0].tip_ages, [10.0, 16.0, 21.0]);
    assert_eq!(model.loci.raw[0].fixed_tree().unwrap().root_age(), 25.0);
}

#[test]
fn birth_death_warns_only_when_all_three_priors_are_vague() {
    let warns = |keys: &str| {
        let model = model(&format!("[population]\nmodel = 'birth-death-skyline'\n{keys}\n{A}"), &FILES).unwrap();
        model.warnings.iter().any(|warning| warning.message.contains("vague priors"))
    };
    assert!(warns(""));
    assert!(!warns("rho = { beta = { alpha = 1, beta = 9999 } }"));
    assert!(!warns("become_uninfectious_rate = { lognormal = { mu = 0, sigma = 0.2 } }"));
}
