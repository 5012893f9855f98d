//! The quick estimates against values worked by hand, another program, and simulated truth.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::neighbour_joining::UnrootedTree;
use super::{Distances, Diversity, RootToTip, check_alignment};
use crate::data::{Alignment, Bases};
use crate::formats::{DateOptions, DateSource, read_alignment, read_dates};

fn named(sequences: Vec<Vec<Bases>>) -> Alignment {
    Alignment::from_rows((0..sequences.len()).map(|i| format!("s{i}")).collect(), sequences)
}

fn spelled(rows: &[&str]) -> Alignment {
    named(rows.iter().map(|row| row.chars().map(|symbol| Bases::from_symbol(symbol).unwrap()).collect()).collect())
}

fn dengue() -> (Alignment, Vec<f64>) {
    let alignment =
        read_alignment("", include_bytes!("../../www/examples/dengue/Dengue4.env.nex"), &mut Vec::new()).unwrap();
    let source = DateSource::Table { file: "", bytes: include_bytes!("../../www/examples/dengue/dates.tsv") };
    let dates = read_dates(source, &alignment.names, DateOptions::default(), &mut Vec::new()).unwrap();
    (alignment, dates.iter().map(|date| 1994.0 - date).collect())
}

/// JC69 sequences on a coalescent tree of constant size, and the tips in the order of the tree. `ages` ascend.
fn simulate(ages: &[f64], size: f64, rate: f64, sites: usize, rng: &mut Pcg64) -> (Alignment, Vec<usize>) {
    simulate_warped(ages, size, rate, sites, |age| age, rng)
}

/// `rescale` moves every age, which for tips of age 0 is the same as letting the size change.
fn simulate_warped(
    ages: &[f64],
    size: f64,
    rate: f64,
    sites: usize,
    rescale: fn(f64) -> f64,
    rng: &mut Pcg64,
) -> (Alignment, Vec<usize>) {
    let wait = |rng: &mut Pcg64, rate: f64| -libm::log(1.0 - rng.random::<f64>()) / rate;
    let (mut node_ages, mut children, mut lineages) = (ages.to_vec(), Vec::new(), Vec::new());
    let (mut age, mut sampled) = (0.0, 0);
    while children.len() + 1 < ages.len() {
        age += wait(rng, (lineages.len() * lineages.len().saturating_sub(1)) as f64 / 2.0 / size);
        if sampled < ages.len() && age >= ages[sampled] {
            lineages.push(sampled);
            (age, sampled) = (ages[sampled], sampled + 1);
        } else {
            children.push([(); 2].map(|()| lineages.swap_remove(rng.random_range(0..lineages.len()))));
            lineages.push(node_ages.len());
            node_ages.push(rescale(age));
        }
    }
    let (mut tips, mut order) = (vec![Vec::new(); ages.len()], Vec::new());
    let mut pending = vec![(node_ages.len() - 1, vec![0_u8; sites])];
    while let Some((node, sequence)) = pending.pop() {
        if node < ages.len() {
            tips[node] = sequence.iter().map(|base| Bases(1 << base)).collect();
            order.push(node);
            continue;
        }
        for child in children[node - ages.len()] {
            let (mut copy, mut age) = (sequence.clone(), node_ages[child] + wait(rng, rate * sites as f64));
            while age < node_ages[node] {
                copy[rng.random_range(0..sites)] ^= rng.random_range(1..4);
                age += wait(rng, rate * sites as f64);
            }
            pending.push((child, copy));
        }
    }
    (named(tips), order)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn diversity_by_hand_with_missing_data() {
    // Sites with 4, 4, 3 and 1 known bases: 0 of 6, 4 of 6, 2 of 3 and 0 of 0 pairs differ.
    let diversity = Diversity::of(&spelled(&["AAAA", "AACN", "ACC-", "ACR?"]));
    assert_eq!((diversity.sequences, diversity.sites, diversity.segregating_sites), (4, 4, 2));
    assert_near(diversity.pairwise, 6.0 / 15.0, 1e-15);
    assert_near(diversity.watterson, (6.0 / 11.0 + 2.0 / 3.0) / 3.0, 1e-15);
    for rows in [["AC"; 4], ["NN"; 4]] {
        let constant = Diversity::of(&spelled(&rows));
        assert_eq!((constant.pairwise, constant.watterson, constant.tajimas_d), (0.0, 0.0, None));
    }
}

#[test]
fn diversity_of_dengue_equals_dendropys() {
    let diversity = Diversity::of(&dengue().0);
    assert_eq!(diversity.segregating_sites, 222);
    assert_near(diversity.pairwise, 0.04194890077243, 1e-12);
    assert_near(diversity.watterson, 0.04421973775312, 1e-12);
    assert_near(diversity.tajimas_d.unwrap(), -0.220821358632, 1e-10);
}

#[test]
fn packed_distances_equal_a_plain_count() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for sites in [40, 64, 65, 300, 4200] {
        let mut rows: Vec<_> = simulate(&[0.0; 9], 1.0, 0.1, sites, rng).0.rows().collect();
        for bases in rows[4..].iter_mut().flatten() {
            if rng.random_bool(0.1) {
                *bases = Bases(rng.random_range(1..16));
            }
        }
        let distances = Distances::of(&named(rows.clone()), 0);
        for (i, a) in rows.iter().enumerate() {
            for (j, b) in rows.iter().enumerate() {
                let known: Vec<_> = a.iter().zip(b).filter_map(|(a, b)| a.single().zip(b.single())).collect();
                let p = known.iter().filter(|(a, b)| a != b).count() as f64 / known.len() as f64;
                assert_near(distances.get(i, j), -0.75 * libm::log(1.0 - 4.0 / 3.0 * p.min(0.7)), 2e-7);
            }
        }
    }
}

#[test]
fn saturated_and_disjoint_pairs_stay_finite() {
    let distances = Distances::of(&spelled(&["AANN", "NNAA", "CCAA"]), 0);
    let cap = 0.75 * libm::log(15.0);

    assert_near(distances.get(0, 2), cap, 1e-6);
    assert_near(distances.get(0, 1), cap / 2.0, 1e-6);
}

#[test]
fn neighbour_joining_recovers_additive_distances() {
    let rng = &mut Pcg64::seed_from_u64(1);
    // Each tip hangs by a stem from its own point on a line.
    let tips: Vec<[f64; 2]> = (0..30).map(|_| [rng.random(), rng.random()]).collect();
    let distance =
        |i: usize, j: usize| if i == j { 0.0 } else { (tips[i][0] - tips[j][0]).abs() + tips[i][1] + tips[j][1] };
    let tree = UnrootedTree::join_neighbours(30, distance);
    for tip in 0..30 {
        let steps = tree.walk(tip, tip);
        assert_eq!(steps.len(), 58);
        steps
            .iter()
            .filter(|step| step.node < 30)
            .for_each(|step| assert_near(step.depth, distance(tip, step.node), 1e-12));
    }
}

#[test]
fn a_perfect_clock_gives_its_rate_and_root() {
    // One substitution a year, each at a new site of 100,000. The root is 40 years old; a trunk leads to the present.
    let ages = [0.0, 2.0, 10.0, 16.0, 25.0];
    let forks = [8, 8, 15, 30, 40];
    let sequence = |tip: usize| {
        let mut bases = vec![Bases(1); 100_000];
        bases[forks[tip]..40].fill(Bases(2));
        bases[100 * (tip + 1)..][ages[tip] as usize..forks[tip]].fill(Bases(2));
        bases
    };
    let alignment = named((0..5).map(sequence).collect());
    let fit = RootToTip::of(&alignment, 0, &ages).unwrap();
    // The correction for repeated hits adds under 0.1%.
    assert_near(fit.rate, 1e-5, 1e-8);
    assert_near(fit.root_age, 40.0, 0.04);
    assert_near(fit.r_squared, 1.0, 1e-6);
    assert_near(fit.points[3][1], 24e-5, 3e-7);
    assert_eq!(RootToTip::of(&alignment, 0, &[3.0; 5]), None);
}

#[test]
fn too_little_data_gives_no_signal() {
    for (rows, ages) in [(&["AC", "AG"][..], &[0.0, 1.0][..]), (&["AC"; 4], &[0.0, 1.0, 2.0, 3.0])] {
        let fit = RootToTip::of(&spelled(rows), 0, ages).unwrap();
        assert!(!fit.has_signal && fit.rate.is_finite() && fit.root_age.is_finite() && fit.r_squared.is_finite());
    }
}

#[test]
fn dengue_has_signal_and_its_known_rate() {
    let (alignment, ages) = dengue();
    let fit = RootToTip::of(&alignment, 0, &ages).unwrap();
    // From DendroPy's neighbour-joining tree, with the root tried at each hundredth of every branch.
    assert_near(fit.rate, 9.301e-4, 5e-6);
    assert_near(fit.root_age, 64.49, 0.2);
    assert_near(fit.r_squared, 0.6360, 1e-4);
    assert!(fit.has_signal);
}

#[test]
fn signal_is_found_where_it_is_and_not_where_dates_only_follow_clades() {
    let rng = &mut Pcg64::seed_from_u64(1);
    let ages: Vec<f64> = (0..40).map(|i| f64::from(i) / 2.0).collect();
    let (mut found, mut shuffled, mut clustered, mut rates) = (0, 0, 0, 0.0);
    for _ in 0..200 {
        let fit = RootToTip::of(&simulate(&ages, 10.0, 1e-3, 1500, rng).0, 0, &ages).unwrap();
        found += u32::from(fit.has_signal);
        rates += fit.rate / 200.0;

        let (undated, order) = simulate(&[0.0; 40], 10.0, 1e-3, 1500, rng);
        let mut by_clade = [0.0; 40];
        order.iter().zip(&ages).for_each(|(&tip, &age)| by_clade[tip] = age);
        let has_signal = |ages: &[f64]| u32::from(RootToTip::of(&undated, 0, ages).unwrap().has_signal);
        shuffled += has_signal(&ages);
        clustered += has_signal(&by_clade);
    }
    println!("of 200: {found} true, {shuffled} and {clustered} false; mean rate {rates}");
    // At a level of 1%, more than 7 of 200 has a chance of 0.001.
    assert!(found >= 180 && shuffled <= 7 && clustered <= 7);
    assert_near(rates, 1e-3, 1e-4);
}

#[test]
fn slow_large_samples_are_thinned() {
    let ages: Vec<f64> = (0..5000).map(|i| f64::from(i) / 100.0).collect();
    let alignment = simulate(&ages, 10.0, 1e-3, 1500, &mut Pcg64::seed_from_u64(1)).0;

    let fit = RootToTip::of(&alignment, 0, &ages).unwrap();
    assert_eq!((fit.points.len(), fit.points[0][0], fit.points[599][0], fit.has_signal), (600, 0.0, 49.99, true));
    assert_near(fit.rate, 1e-3, 3e-4);
}

#[test]
fn slow_each_check_finds_its_fault_and_spares_sound_data() {
    type Fault = fn(&mut Vec<Vec<Bases>>, &mut Pcg64);
    let faults: [(&str, Fault); 8] = [
        ("SNPs alone", |rows, _| {
            let varies: Vec<bool> = (0..2000).map(|site| rows.iter().any(|row| row[site] != rows[0][site])).collect();
            let snps = |row: &Vec<Bases>| {
                row.iter().zip(&varies).filter(|site| *site.1).map(|site| *site.0).collect::<Vec<_>>().repeat(2)
            };
            *rows = rows.iter().map(snps).collect()
        }),
        ("unrelated", |rows, rng| {
            *rows = (0..5).map(|_| (0..200).map(|_| Bases(1 << rng.random_range(0..4))).collect()).collect()
        }),
        ("missing", |rows, _| rows[3][..1200].fill(Bases::ANY)),
        ("two-base ambiguity codes", |rows, _| {
            *rows =
                rows.chunks(2).map(|two| two[0].iter().zip(&two[1]).map(|(a, b)| Bases(a.0 | b.0)).collect()).collect()
        }),
        ("haplotypes", |rows, _| {
            *rows = rows.drain(..).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        }),
        ("outgroup", |rows, _| rows[3][..200].fill(Bases(4))),
        ("singletons", |rows, rng| {
            (0..200).for_each(|_| rows[rng.random_range(0..60)][rng.random_range(0..2000)] = Bases(2))
        }),
        ("recombination", |rows, rng| {
            for start in (0..2000).step_by(100) {
                let block = simulate(&[0.0; 60], 1.0, 0.002, 100, rng).0;
                rows.iter_mut().zip(block.rows()).for_each(|(row, new)| row[start..start + 100].copy_from_slice(&new));
            }
        }),
    ];
    let rng = &mut Pcg64::seed_from_u64(1);
    let (mut found, mut false_alarms) = ([0; 8], [0; 8]);
    for _ in 0..100 {
        let sound = simulate(&[0.0; 60], 1.0, 0.002, 2000, rng).0;
        for (i, (word, fault)) in faults.iter().enumerate() {
            let warns = |alignment| {
                u32::from(check_alignment("", alignment, 0).iter().any(|warning| warning.message.contains(word)))
            };
            let mut rows = sound.rows().collect();
            fault(&mut rows, rng);
            let faulty = named(rows);
            found[i] += warns(&faulty);
            false_alarms[i] += warns(&sound);
        }
    }
    println!("of 100: found {found:?}, false alarms {false_alarms:?}");
    assert!(found.iter().all(|&count| count >= 80));
    assert!(false_alarms.iter().all(|&count| count <= 5));
}

#[test]
fn growth_is_seldom_taken_for_collapsed_haplotypes() {
    let rng = &mut Pcg64::seed_from_u64(1);
    let (mut distinct, mut warned) = (0, 0);
    for _ in 0..100 {
        // N(t) = exp(−100 t), and enough substitutions that most samples have no two sequences alike.
        let grown = simulate_warped(&[0.0; 30], 1.0, 0.1, 5000, |age| libm::log1p(100.0 * age) / 100.0, rng).0;
        distinct += u32::from(grown.rows().collect::<std::collections::BTreeSet<_>>().len() == 30);
        warned +=
            u32::from(check_alignment("", &grown, 0).iter().any(|warning| warning.message.contains("haplotypes")));
    }
    println!("of 100: {distinct} all distinct, {warned} warned of");
    assert!(distinct > 50 && warned <= 5);
}

#[test]
fn sequences_that_differ_only_in_missing_sites_are_not_distinct() {
    let rows = ["AAAAAAAAAA", "NAAAAAAAAA", "NNAAAAAAAA", "ANAAAAAAAA", "AAAAAAAAAC", "NAAAAAAAAC", "ANAAAAAAAC"];
    assert_eq!(check_alignment("", &spelled(&rows), 0), []);
}
