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
    assert!(refusal(&[("a.log", &log), ("b.log", &log)]).contains("one run at a time"));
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
