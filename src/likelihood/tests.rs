//! The likelihood against BEAST's values, against its plain twin, and against sums by brute force.

use std::sync::Arc;

use serde_json::Value;

use super::*;
use crate::data::{Alignment, Bases, Genealogy};
use crate::formats::read_tree;
use crate::math::Rng;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn read_vector(vector: &Value) -> (Patterns, SiteModel, Genealogy) {
    let named = read_tree("vector", vector["tree"].as_str().unwrap().as_bytes(), &mut Vec::new()).unwrap();
    let sequence = |name: &String| {
        vector["alignment"][name].as_str().unwrap().chars().map(|c| Bases::from_symbol(c).unwrap()).collect()
    };
    let alignment = Alignment::from_rows(named.names.clone(), named.names.iter().map(sequence));
    let multipliers = vector["branch_rates"].as_array().map(|branches| {
        let mut multipliers = vec![1.0; named.tree.nodes()];
        for branch in branches {
            let tip = |name: &Value| alignment.names.iter().position(|other| name == other).unwrap();
            let tips = branch["tips_below"].as_array().unwrap().iter().map(tip).collect();
            let clade = Clade { name: String::new(), tips, is_monophyletic: true, age: None };
            multipliers[clade.ancestor(&named.tree)] = number(&branch["relative_rate"]);
        }
        multipliers.into()
    });
    let given = &vector["substitution_model"];
    let exchange = ["AC", "AG", "AT", "CG", "CT", "GT"].map(|pair| {
        let kappa = if pair == "AG" || pair == "CT" { &given["kappa"] } else { &Value::Null };
        [&given["exchange_rates"][pair], &given[format!("kappa_{pair}")], kappa]
            .into_iter()
            .find_map(Value::as_f64)
            .unwrap_or(1.0)
    });
    let frequencies = std::array::from_fn(|base| given["frequencies_ACGT"][base].as_f64().unwrap_or(0.25));
    let shape = vector["gamma_shape"].as_f64().unwrap_or(1.0);
    let categories =
        rate_categories(number(&vector["gamma_categories"]) as usize, shape, number(&vector["proportion_invariant"]));
    let model = SiteModel {
        rates: BranchRates::new(number(&vector["clock_rate"]), multipliers),
        ..SiteModel::new(RateMatrix::new(exchange, frequencies), categories)
    };
    (Patterns::new(&alignment, vector["use_ambiguities"] == true, [0; 4]), model, named.tree)
}

/// Gives the sites their rate categories at random. Returns the pruning, and what the plain twin makes of those sites.
fn given_categories(patterns: &Patterns, model: &SiteModel, tree: &Genealogy, rng: &mut Rng) -> (Pruning, f64) {
    let shared = Arc::new(patterns.clone());
    let categories = Summed::new(shared.clone(), model.clone(), tree).draw_categories(rng);
    let of_category = |(sites, category): (&Vec<patterns::Sites>, &site_model::RateCategory)| {
        let row =
            |tip| sites.iter().flat_map(|sites| vec![patterns.row(tip)[sites.pattern]; sites.count as usize]).collect();
        let own = of_rows((0..patterns.tips()).map(row).collect());
        let categories = vec![site_model::RateCategory { weight: 1.0, ..*category }];
        plain::log_likelihood(&own, &SiteModel { categories, ..model.clone() }, tree)
    };
    let expected = categories.iter().zip(&model.categories).map(of_category).sum();
    let mut pruning = Pruning::new(shared, model.clone());
    pruning.reset(model.clone(), categories);
    (pruning, expected)
}

/// The summed likelihood, and that given the categories at every focus.
fn assert_forms_equal_the_plain_twin(patterns: &Patterns, model: &SiteModel, tree: &Genealogy) {
    let assert_close =
        |found: f64, expected: f64| assert!((found - expected).abs() < 1e-8, "{found} instead of {expected}");
    let summed = Summed::new(Arc::new(patterns.clone()), model.clone(), tree);
    assert_close(summed.log_likelihood(), plain::log_likelihood(patterns, model, tree));
    let (mut pruning, expected) = given_categories(patterns, model, tree, &mut Rng::new(1, 1));
    tree.coalescences().rev().for_each(|focus| assert_close(pruning.log_likelihood(tree, focus), expected));
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn matches_beast() {
    let vectors: Vec<Value> = serde_json::from_str(include_str!("../../tests/data/densities/sequence.json")).unwrap();
    assert_eq!(vectors.len(), 16);
    for vector in &vectors {
        let (patterns, model, tree) = read_vector(vector);
        assert_forms_equal_the_plain_twin(&patterns, &model, &tree);
        let plain = plain::log_likelihood(&patterns, &model, &tree);
        for value in [plain, Summed::new(Arc::new(patterns), model, &tree).log_likelihood()] {
            let error = (value - number(&vector["log_density"])).abs();
            assert!(error <= number(&vector["tolerance"]), "{}: off by {error}", vector["name"]);
        }
    }
}

fn random_tree(tips: usize, mean_gap: f64, rng: &mut Rng) -> Genealogy {
    let (mut lineages, mut age): (Vec<usize>, f64) = ((0..tips).collect(), 0.0);
    let joins = (tips..2 * tips - 1).map(|node| {
        let pair = [(); 2].map(|()| lineages.swap_remove(rng.below(lineages.len())));
        lineages.push(node);
        age += mean_gap * rng.exponential();
        (pair, age)
    });
    Genealogy::from_joins(&vec![0.0; tips], &joins.collect::<Vec<_>>())
}

fn of_rows(rows: Vec<Vec<Bases>>) -> Patterns {
    Patterns::new(&Alignment::from_rows(Vec::new(), rows), true, [0; 4])
}

fn random_rows(tips: usize, sites: usize, rng: &mut Rng) -> Vec<Vec<Bases>> {
    let mut symbol = || Bases(if rng.below(10) == 0 { 1 + rng.below(15) as u8 } else { 1 << rng.below(4) });
    (0..tips).map(|_| (0..sites).map(|_| symbol()).collect()).collect()
}

/// Nearly alike, with runs of missing sites.
fn similar_rows(tips: usize, sites: usize, rng: &mut Rng) -> Vec<Vec<Bases>> {
    let mut rows = vec![(0..sites).map(|_| Bases(1 << rng.below(4))).collect::<Vec<_>>(); tips];
    for _ in 0..2 * tips {
        let (start, row) = (rng.below(sites), &mut rows[rng.below(tips)]);
        if rng.below(3) == 0 {
            row[start..(start + sites / 3).min(sites)].fill(Bases::ANY)
        } else {
            row[start] = Bases(1 + rng.below(15) as u8)
        }
    }
    rows
}

#[test]
fn patterns_are_the_distinct_columns_with_data() {
    let mut rng = Rng::new(6, 0);
    for tips in [2, 3, 5, 30] {
        let rows = similar_rows(tips, 90, &mut rng);
        let patterns = Patterns::new(&Alignment::from_rows(Vec::new(), rows.clone()), true, [2, 0, 0, 1]);
        let columns = (0..90).map(|site| rows.iter().map(|row| row[site]).collect::<Vec<_>>());
        let columns = columns.chain([1, 1, 8].map(|bits| vec![Bases(bits); tips]));
        let mut expected = std::collections::BTreeMap::new();
        columns
            .filter(|column| column.iter().any(|&bases| bases != Bases::ANY))
            .for_each(|column| *expected.entry(column).or_insert(0) += 1);
        let column = |pattern: usize| (0..tips).map(|tip| patterns.row(tip)[pattern]).collect::<Vec<_>>();
        let mut found: Vec<_> =
            (0..patterns.len()).map(|pattern| (column(pattern), patterns.weights[pattern])).collect();
        let order = random_tree(tips, 0.01, &mut rng);
        let changes = found
            .iter()
            .map(|(column, weight)| f64::from(weight * parsimony::changes(column, &order, &order.top_down())));
        assert_eq!(parsimony_length(&patterns, &order), changes.sum::<f64>());
        assert!(
            (0..patterns.len())
                .all(|pattern| patterns.is_missing(0, pattern as u32) == (column(pattern)[0] == Bases::ANY))
        );
        found.sort();
        assert_eq!(found, Vec::from_iter(expected));
        assert_forms_equal_the_plain_twin(&patterns, &uneven_model(), &order);
    }
}

fn uneven_model() -> SiteModel {
    SiteModel::new(
        RateMatrix::new([0.3, 2.0, 0.5, 0.2, 3.0, 1.0], [0.35, 0.15, 0.2, 0.3]),
        rate_categories(3, 0.6, 0.1),
    )
}

/// Random bases on branches of 1e-12 underflow between two routine rescalings.
#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn survives_underflow_between_rescalings() {
    let mut rng = Rng::new(1, 0);
    let (tree, patterns) = (random_tree(150, 1e-12, &mut rng), of_rows(random_rows(150, 5, &mut rng)));
    let expected = plain::log_likelihood(&patterns, &uneven_model(), &tree);
    assert!(expected < -5.0 * 1500.0);
    assert_forms_equal_the_plain_twin(&patterns, &uneven_model(), &tree);
}

/// Random columns repeat near the tips, and all differ near the root.
#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn shares_repeats_and_does_without() {
    let mut rng = Rng::new(5, 0);
    let (tree, patterns) = (random_tree(24, 0.05, &mut rng), of_rows(random_rows(24, 400, &mut rng)));
    assert_forms_equal_the_plain_twin(&patterns, &SiteModel { error_rate: 0.01, ..uneven_model() }, &tree);
}

#[test]
fn sequencing_error_equals_the_sum_over_true_bases() {
    let mut rng = Rng::new(2, 0);
    let tree = random_tree(3, 0.1, &mut rng);
    let column = |symbols: [u8; 3]| of_rows(symbols.map(|bits| vec![Bases(bits)]).into());
    for read in [[1, 1, 1], [1, 2, 1], [5, 8, 15], [14, 1, 4]] {
        let mut sum = 0.0;
        for truth in (0..64).map(|code| [code % 4, code / 4 % 4, code / 16]) {
            let reading = |tip: usize| -> f64 {
                (0..4)
                    .filter(|&base| Bases(read[tip]).allows(base))
                    .map(|base| if base == truth[tip] { 0.97 } else { 0.01 })
                    .sum()
            };
            let of_truth = plain::log_likelihood(&column(truth.map(|base| 1 << base)), &uneven_model(), &tree).exp();
            sum += of_truth * (0..3).map(reading).product::<f64>();
        }
        let summed = Summed::new(Arc::new(column(read)), SiteModel { error_rate: 0.03, ..uneven_model() }, &tree);
        assert!((summed.log_likelihood() - sum.ln()).abs() < 1e-12);
    }
}

/// Fisher's identity: over mappings from the posterior, the mean slope of their log likelihood is the slope of the
/// summed one. Trees range from nearly no substitutions to saturation, and to a size that needs rescaling.
#[test]
fn slow_mapped_substitutions_have_the_slopes_of_the_likelihood() {
    let cases = [(6, 0.002, 20_000), (6, 0.2, 20_000), (3, 400.0, 300), (140, 0.01, 1_000), (12, 0.005, 20_000)];
    for ((tips, mean_gap, draws), keeps_history) in cases.into_iter().flat_map(|case| [(case, false), (case, true)]) {
        let mut rng = Rng::new(3, tips as u64);
        let mut rows = if tips == 12 { similar_rows(tips, 200, &mut rng) } else { random_rows(tips, 6, &mut rng) };
        // Repeated columns travel as groups.
        rows.iter_mut().for_each(|row| row.extend([row[0]; 3].into_iter().chain([Bases(2); 20])));
        let (tree, patterns) = (random_tree(tips, mean_gap, &mut rng), of_rows(rows));
        let nudged = |direction: usize, by: f64| {
            let (mut tree, mut exchange, mut frequencies) =
                (tree.clone(), [0.3, 2.0, 0.5, 0.2, 3.0, 1.0], [0.35, 0.15, 0.2, 0.3]);
            match direction {
                0 => tree.scale(1.0 + by),
                1 => tree.set_age(tips, tree.age(tips) * (1.0 + by)),
                2 => exchange[1] += by,
                _ => (frequencies[0], frequencies[1]) = (0.35 + by, 0.15 - by),
            }
            (tree, SiteModel::new(RateMatrix::new(exchange, frequencies), uneven_model().categories))
        };
        let slope = |direction, of: &dyn Fn(&Genealogy, &SiteModel) -> f64| {
            let [up, down] = [1e-5, -1e-5].map(|by| nudged(direction, by)).map(|(tree, model)| of(&tree, &model));
            (up - down) / 2e-5
        };
        let (mut pruning, mut mapper) = (Pruning::new(Arc::new(patterns.clone()), uneven_model()), Mapper::default());
        let summed = Summed::new(Arc::new(patterns.clone()), uneven_model(), &tree);
        let mut mutations = Mutations::none(tree.nodes());
        let mut slopes = [const { Vec::new() }; 4];
        for _ in 0..draws {
            if keeps_history {
                let mut history = History::none(tree.nodes());
                HistoryMapper::default().draw(&summed, &tree, &mut Stack::default(), &mut rng, &mut history);
                history.tally(0, &tree, &mut mutations);
            } else {
                pruning.reset(uneven_model(), summed.draw_categories(&mut rng));
                mapper.draw(&mut pruning, &tree, &mut rng, &mut mutations);
            }
            let mut tally = Tally::default();
            let (rates, mut branches) = (BranchRates::strict(1.0), MappedBranches::none(tree.nodes(), 1));
            tally.add(&mutations, &tree, &rates);
            branches.add(0, &mutations, &uneven_model().matrix, 1.0);
            for (direction, slopes) in slopes.iter_mut().enumerate() {
                slopes.push(match direction {
                    0 | 1 => slope(direction, &|tree, _| branches.log_likelihood(tree, &rates)),
                    _ => slope(direction, &|_, model| tally.log_likelihood(&model.matrix)),
                });
            }
        }
        for (direction, slopes) in slopes.iter().enumerate() {
            let exact = slope(direction, &|tree, model| plain::log_likelihood(&patterns, model, tree));
            let mean = slopes.iter().sum::<f64>() / draws as f64;
            let error = (slopes.iter().map(|x| (x - mean).powi(2)).sum::<f64>()).sqrt() / draws as f64;
            assert!(
                (mean - exact).abs() < 4.0 * error,
                "{tips} tips, gap {mean_gap}, history {keeps_history}, slope {direction}: {mean} ± {error}, not {exact}"
            );
        }
    }
}

#[test]
fn a_rare_base_is_one_that_two_or_three_tips_certainly_have() {
    let columns =
        ["CCAAAAAAAAAAAA", "AAGGGAAAAAAAAA", "AAAAATTTTAAAAA", "AAAAAAAAACAAAA", "AAAAAAAAAAGNAA", "NNNNNNNNNNNNNN"];
    let symbol = |column: &str, tip| Bases("ACGT".find(&column[tip..=tip]).map_or(Bases::ANY.0, |base| 1 << base));
    let patterns = of_rows((0..14).map(|tip| columns.iter().map(|column| symbol(column, tip)).collect()).collect());
    let parsimony = Parsimony::new(&[&patterns], &random_tree(14, 0.1, &mut Rng::new(1, 0)));
    assert_eq!(parsimony.rare_tips, [0, 1, 2, 3, 4]);
}

/// Two SPRs of one subtree differ in cost as the trees differ in parsimony length.
#[test]
fn spr_costs_follow_the_length_of_each_tree() {
    let mut rng = Rng::new(4, 0);
    let tree = random_tree(12, 0.1, &mut rng);
    for _ in 0..20 {
        // With one pattern, every change has the same cost.
        let column: Vec<Bases> = (0..12).map(|tip| Bases(1 << if tip < 4 { tip / 2 } else { rng.below(4) })).collect();
        let patterns = of_rows(column.iter().map(|&symbol| vec![symbol; 200]).collect());
        let length = |tree: &Genealogy| f64::from(parsimony::changes(&column, tree, &tree.top_down()));
        let mut parsimony = Parsimony::new(&[&patterns], &tree);
        let each = 200.0 * (COST_UNITS * (23.0 / length(&tree)).ln()).floor();
        // The first is the guide, and the second is not.
        for tree in [&tree, &random_tree(12, 0.1, &mut rng)] {
            for subtree in (0..tree.nodes()).filter(|&node| tree.parent(node).is_some_and(|joint| joint != tree.root()))
            {
                let remainder = |graft: &Graft| {
                    let mut moved = tree.clone();
                    moved.spr(subtree, graft.node);
                    assert_eq!(moved.parent(moved.parent(subtree).unwrap()), Some(graft.parent));
                    let remainder = length(&moved) - f64::from(graft.cost) / each;
                    moved.spr(subtree, tree.sibling(subtree));
                    assert_eq!(&moved, tree);
                    remainder
                };
                let remainders: Vec<f64> = parsimony.grafts(tree, subtree, 0).iter().map(remainder).collect();
                assert!(
                    remainders.len() > 1 && remainders.iter().all(|rest| (rest - remainders[0]).abs() < 1e-9),
                    "{remainders:?}"
                );
            }
        }
    }
}

#[test]
fn every_phase_is_another_way_to_write_the_alignment() {
    let read = |text: &str| crate::formats::read_alignment("", text.as_bytes(), &mut Vec::new()).unwrap();
    let alleles = read(">a\nRYRAAN\n>b\nRCRMAT\n>c\nGCGAAT\n").with_two_alleles();
    let (patterns, sites) = (Patterns::unphased(&alleles, true, [0; 4]), crate::data::heterozygous_sites(&alleles));
    let tree =
        Genealogy::from_joins(&[0.0; 6], &[([0, 2], 0.1), ([1, 4], 0.2), ([6, 3], 0.3), ([7, 5], 0.5), ([8, 9], 0.6)]);
    let model = SiteModel::new(
        RateMatrix::new([1.0, 3.0, 0.5, 1.0, 2.0, 1.0], [0.1, 0.2, 0.3, 0.4]),
        rate_categories(2, 1.0, 0.0),
    );
    assert_eq!(sites.len(), 6);
    for bits in 0..64 {
        let (phase, mut rows): (Vec<bool>, Vec<_>) =
            ((0..6).map(|place| bits >> place & 1 == 1).collect(), alleles.rows().collect());
        for (&(site, tip), &is_later) in sites.iter().zip(&phase) {
            let [a, b] = [rows[tip][site], rows[tip + 1][site]];
            [rows[tip][site], rows[tip + 1][site]] = if is_later { [a.max(b), a.min(b)] } else { [a.min(b), a.max(b)] };
        }
        let expected =
            plain::log_likelihood(&Patterns::new(&Alignment::from_rows(Vec::new(), rows), true, [0; 4]), &model, &tree);
        assert!(
            (Summed::new(patterns.with_phase(&phase).into(), model.clone(), &tree).log_likelihood() - expected).abs()
                < 1e-10
        );
    }
}
