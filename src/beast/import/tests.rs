//! Small runs in BEAST's layouts, whose curves can be read off by hand. `tests/cli` has real ones.

use super::*;

const TREES: &str = "#NEXUS\nBegin trees;\nTranslate 1 a, 2 b, 3 c;\n\
    tree STATE_0 [&lnP=-1,joint=-2] = [&R] ((1:9,2:9):9,3:18);\n\
    tree STATE_20 = ((1:2,3:2):8,2:10):0.0;\n\
    tree STATE_40 = (3:10,(2:6,1:6):4):0.0;\nEnd;\n";

fn import(files: &[(&str, &str)], options: ImportOptions) -> Result<Imported> {
    Imported::new(&files.iter().map(|&(name, text)| (name.into(), text.into())).collect(), options)
}

/// Rows every 10 states, of which only those of states 20 and 40 have the given values.
fn trace(titles: &str, at_20: &str, at_40: &str) -> String {
    let rows = [(0, 18, at_20), (10, 99, at_20), (20, 10, at_20), (30, 99, at_20), (40, 10, at_40)];
    let rows: String = rows.iter().map(|(state, height, rest)| format!("{state} -1 {height} {rest}\n")).collect();
    format!("state posterior treeModel.rootHeight {titles}\n{rows}").replace(' ', "\t")
}

fn skyline_trace() -> String {
    trace("skyline.popSize1 skyline.popSize2 skyline.groupSize1 skyline.groupSize2", "100 10 1 1", "300 30 1 1")
}

fn means_at(imported: &Imported, ages: &[f64]) -> Vec<f64> {
    let trajectories = imported.posterior().trajectories;
    ages.iter()
        .map(|&age| trajectories.iter().map(|trajectory| trajectory.at(age)).sum::<f64>() / trajectories.len() as f64)
        .collect()
}

#[test]
fn rows_and_trees_meet_by_their_state() {
    let imported = import(&[("a.log", &skyline_trace()), ("a.trees", TREES)], ImportOptions::default()).unwrap();
    assert_eq!(means_at(&imported, &[1.0, 4.0, 8.0]), [200.0, 155.0, 20.0]);
    let summary = imported.summary();
    assert_eq!((summary.draws, summary.skyline.unwrap().oldest().age), (4, 10.0));
    let locus = &imported.posterior().loci[0];
    assert_eq!([locus.trees[0].sibling(0), locus.trees[1].sibling(0)], [2, 1]);
}

#[test]
fn a_skyride_logs_the_logarithms_of_its_sizes() {
    let log =
        trace("skyride.logPopSize1 skyride.logPopSize2 skyride.groupSize1 skyride.groupSize2", "5 -3 1 1", "5 -3 1 1");
    let imported = import(&[("a.log", &log), ("a.trees", TREES)], ImportOptions::default()).unwrap();
    assert_eq!(means_at(&imported, &[1.0, 8.0]), [5.0, -3.0].map(libm::exp));
    let unmarked = import(&[("a.log", &log.replace("logPop", "pop")), ("a.trees", TREES)], ImportOptions::default());
    assert!(unmarked.unwrap().missing.unwrap().cause.contains("below 0"));
}

#[test]
fn the_missing_or_wrong_file_is_named() {
    let (log, usual) = (skyline_trace(), ImportOptions::default());
    assert!(import(&[("a.log", &log)], usual).unwrap().missing.unwrap().remedy.contains(".trees"));
    let refusal = |files: &[(&str, &str)]| import(files, usual).err().unwrap().to_string();
    assert!(refusal(&[("a.trees", TREES)]).starts_with("a.trees: its log is missing"));
    assert!(refusal(&[("a.log", &log), ("b.log", &log)]).contains("the same chain"));
    assert!(
        refusal(&[("a.log", &log), ("b.trees", &TREES.replace("3:10,(2:6,1:6):4", "3:11,(2:6,1:6):5"))])
            .contains("roots' ages")
    );
    assert!(
        refusal(&[("a.log", &log), ("b.trees", &TREES.replace("STATE_", "STATE_7"))]).contains("none of its states")
    );
    assert!(refusal(&[("a.log", &log.replace("30\t1\t1", "30\t1\t2")), ("b.trees", TREES)]).contains("do not add up"));
}

#[test]
fn an_ebsp_log_and_a_trace_with_its_trees_give_the_same_curves() {
    let ebsp = "Sample\tpopsSize0\tx.times.0\tx.times.1\t\n20\t0.0:100\t2:50\t10\t\n40\t0.0:300\t6\t10:100\t\n";
    let titles = "demographic.popSize1 demographic.popSize2 demographic.popSize3 demographic.indicators1 \
        demographic.indicators2";
    let log = trace(titles, "100 50 7 1 0", "300 7 100 0 1");
    for files in [&[("EBSP.log", ebsp)][..], &[("a.log", &log), ("a.trees", TREES)]] {
        let means = |midpoints| {
            means_at(&import(files, ImportOptions { midpoints, ..ImportOptions::default() }).unwrap(), &[1.0, 5.0])
        };
        assert_eq!((means(None), means(Some(true))), (vec![177.5, 125.0], vec![162.5, 112.5]));
    }
    let stepwise =
        import(&[("EBSP.log", ebsp)], ImportOptions { shape: Some(Shape::Stepwise), ..ImportOptions::default() });
    assert_eq!(means_at(&stepwise.unwrap(), &[1.0, 5.0]), [200.0, 175.0]);
}

#[test]
fn birth_death_intervals_run_from_the_origin() {
    let log = trace("origin_BDSKY reproductiveNumber_BDSKY.1 reproductiveNumber_BDSKY.2", "120 3 1", "200 3 1");
    let imported = import(&[("a.log", &log)], ImportOptions::default()).unwrap();
    assert_eq!(means_at(&imported, &[50.0, 70.0, 110.0]), [1.0, 2.5, 3.0]);
    assert_eq!(imported.summary().epidemic.unwrap().become_uninfectious, None);
}

/// Twenty rows of `columns`, after the state and a likelihood that begins far below its level.
fn long_trace(first_state: u64, columns: &[(&str, &dyn Fn(u64) -> f64)]) -> String {
    let header: String = columns.iter().map(|(name, _)| format!("\t{name}")).collect();
    let row = |row: u64| {
        let values: String = columns.iter().map(|(_, value)| format!("\t{}", value(row))).collect();
        format!("{}\t{}{values}\n", first_state + row, if row == 0 { -9e4 } else { -100.0 - (row * 7 % 5) as f64 })
    };
    format!("state\tlikelihood{header}\n{}", (0..20).map(row).collect::<String>())
}

fn median_at(imported: &Imported, age: f64) -> f64 {
    let points = imported.summary().skyline.unwrap().points;
    points.iter().min_by(|a, b| (a.age - age).abs().total_cmp(&(b.age - age).abs())).unwrap().value.median
}

#[test]
fn models_without_groups_get_their_curves_from_the_whole_pattern_of_columns() {
    let fixed = |columns: &[(&str, f64)]| {
        let values: Vec<_> = columns.iter().map(|&(name, value)| (name, move |_| value)).collect();
        let columns: Vec<_> = values.iter().map(|(name, value)| (*name, value as _)).collect();
        import(&[("a.log", &long_trace(0, &columns))], ImportOptions::default()).unwrap()
    };
    let root = ("treeModel.rootHeight", 9.9);
    let constant = fixed(&[root, ("constant.popSize", 7.0), ("host.indicators1", 1.0), ("host.indicators2", 0.0)]);
    assert!(
        median_at(&constant, 5.0) == 7.0 && constant.summary().status.contains("constant size, from constant.popSize")
    );
    let growth = fixed(&[root, ("ePopSize", 8.0), ("growthRate", 0.5)]);
    assert!((median_at(&growth, 2.0) - 8.0 / std::f64::consts::E).abs() < 1e-9);
    let grid = fixed(&[
        root,
        ("skygrid.logPopSize1", 0.0),
        ("skygrid.logPopSize2", 1.0),
        ("skygrid.logPopSize3", 2.0),
        ("skygrid.cutOff", 6.0),
    ]);
    assert_eq!([2.0, 4.0, 8.0].map(|age| median_at(&grid, age).ln().round()), [0.0, 1.0, 2.0]);
    let sliced =
        fixed(&[root, ("origin", 12.0), ("Re.1", 1.0), ("Re.2", 3.0), ("ReTreeSlice.1", 0.0), ("ReTreeSlice.2", 2.0)]);
    assert_eq!([1.0, 4.0].map(|age| median_at(&sliced, age)), [3.0, 1.0]);
}

#[test]
fn several_logs_are_chains_also_when_they_were_joined_with_their_burn_in() {
    let run = |first_state, size: f64| {
        long_trace(
            first_state,
            &[("TreeHeight", &|_| 5.0), ("popSize", &|row| if row == 0 { 1e6 } else { size + (row % 3) as f64 })],
        )
    };
    let (one, two) = (run(0, 10.0), run(0, 20.0));
    let renumbered = one.clone() + run(20, 20.0).split_once('\n').unwrap().1;
    let ways: [&[(&str, &str)]; 3] =
        [&[("a.log", &one), ("b.log", &two)], &[("a.log", &(one.clone() + &two))], &[("a.log", &renumbered)]];
    for files in ways {
        let summary = import(files, ImportOptions::default()).unwrap().summary();
        assert!(summary.draws == 36 && summary.max_rhat.unwrap() > 1.5 && !summary.converged);
        assert!(summary.skyline.unwrap().points[0].value.cpd_upper <= 22.0);
    }
}
