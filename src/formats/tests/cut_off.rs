//! Trees and traces as a stopped run leaves them: cut at any byte.

use super::*;

fn trees(text: &str, warnings: &mut Vec<Warning>) -> Result<Vec<NamedGenealogy>> {
    let mut trees = Vec::new();
    read_trees("in", text.as_bytes(), warnings, |tree| {
        trees.push(tree);
        ControlFlow::Continue(())
    })?;
    Ok(trees)
}

#[test]
fn a_tree_file_keeps_its_complete_trees() {
    let record = |i: usize| format!("(('a;'[&r={{1,2}}]:1.25,b:1.25):{i}.5,c:{}.75)", i + 1);
    let newick: String = (0..3).map(|i| format!("{};\n", record(i))).collect();
    let listed: String = (0..3).map(|i| format!("tree STATE_{i} = [&R] {};\n", record(i))).collect();
    for text in [newick, format!("#NEXUS\nbegin trees;\n{listed}")] {
        let whole = trees(&text, &mut Vec::new()).unwrap();
        assert_eq!(whole.iter().map(|named| named.tree.root_age()).collect::<Vec<_>>(), [1.75, 2.75, 3.75]);
        for end in 0..=text.len() {
            let (part, warnings) = (&text[..end], &mut Vec::new());
            let complete = part.matches("75)").count();
            assert_eq!(trees(part, warnings).ok(), (complete > 0).then(|| whole[..complete].to_vec()), "{part}");
            let is_clean = ["75)", "75);"].iter().any(|close| part.trim_end().ends_with(close));
            assert_eq!(warnings.len(), usize::from(complete > 0 && !is_clean), "{part}");
        }
    }
    assert_refused(trees("(a:1,b:1);\n(a:1,b:;\n(a:1,", &mut Vec::new()), "line 2");
}

#[test]
fn a_trace_keeps_its_complete_rows() {
    let rows = [[0.0, -10.25], [10.0, -9.125], [20.0, -8.0e-3]];
    for (opening, close) in [("# BEAST v1\nstate\tjoint\n", "\n"), ("[ID: 7]\nGen\tLnL\t\n", "\t\n")] {
        let text = format!("{opening}0\t-10.25{close}10\t-9.125{close}20\t-8.0E-3{close}");
        for end in opening.len()..=text.len() {
            let (part, warnings) = (&text[..end], &mut Vec::new());
            let complete = ["25", "125", "E-3"].iter().filter(|last| part.contains(&format!("{last}{}", &close[..1])));
            let kept = &rows[..complete.count()];
            let expected = [0, 1].map(|column| kept.iter().map(|row| row[column]).collect::<Vec<_>>()).to_vec();
            let found = read_trace("in", part.as_bytes(), warnings).ok().map(|trace| trace.columns);
            assert_eq!(found, (!kept.is_empty()).then_some(expected), "{part}");
            let is_clean = part.ends_with('\n') || text[end..].starts_with('\n') && part.ends_with('\t');
            assert_eq!(warnings.len(), usize::from(!kept.is_empty() && !is_clean), "{part}");
        }
    }
}

#[test]
fn damage_inside_a_trace_is_refused() {
    let trace = |rows: &str| read_trace("in", format!("Sample\tposterior\n{rows}").as_bytes(), &mut Vec::new());
    assert_refused(trace("0\t-1\n1\n2\t-1\n"), "line 3: the row has 1 values for 2");
    assert_refused(trace("0\t-1,5\n"), "\"-1,5\" in the column \"posterior\"");
    assert_eq!(sniff("in", b"sample\tdate\n1\t2004\n2\t2005\n"), FileKind::Table);
}
