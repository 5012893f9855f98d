//! Newick and NEXUS trees.

use super::*;
use crate::data::Genealogy;

pub const TRANSLATED: &str = "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b''s (x)', 3 c_d;\n\
    tree STATE_0 [&lnP=-1] = [&R] ((1[&rate={1,2}]:1,2:[&x]0.5)0.9:2,3:3):0.0;\ntree STATE_1 = ((1:1,";

fn tree(text: &str) -> Result<NamedGenealogy> {
    read_tree("in", text.as_bytes(), &mut Vec::new())
}

#[test]
fn lengths_become_ages() {
    let expected = NamedGenealogy {
        names: ["a", "b's (x)", "c_d"].map(String::from).into(),
        state: None,
        tree: Genealogy::from_joins(&[0.0, 0.5, 0.0], &[([0, 1], 1.0), ([3, 2], 3.0)]),
    };
    let numbered = "#NEXUS begin taxa; taxlabels a 'b''s (x)' c_d; end; begin trees; tree * t=((1:1,2:.5):2,3:3); end;";
    for text in [TRANSLATED, numbered, "(((a:1,\n'b''s (x)':5e-1):1.5):0.5, c_d:3)root"] {
        let state = (text == TRANSLATED).then_some(0);
        assert_eq!(tree(text), Ok(NamedGenealogy { state, ..expected.clone() }), "{text}");
    }
    let warnings = &mut Vec::new();
    read_tree("in", TRANSLATED.as_bytes(), warnings).unwrap();
    assert!(warnings[0].message.contains("ends inside a tree"));
    assert_eq!(read_tree("in", b"(a:1,b:1);(c:1,d:1);", warnings).unwrap().names, ["a", "b"]);
    assert!(warnings[1].message.contains("Only the first"));
    assert_eq!(tree("((a:0.1,b:0.1):0.2,c:0.3);").unwrap().tree.ages()[..3], [0.0; 3]);
}

#[test]
fn faults_are_named() {
    for (text, words) in [
        ("(a:1,b:1,c:1);", "polytomy"),
        ("(a,b);", "a branch length is missing"),
        ("(a:1,\nb:-1);", "in, line 2: a branch has the negative length -1"),
        ("(a:1,b:NaN);", "length"),
        ("(a:1,a:1);", "twice"),
        ("((a:1,b:1):1,c:", "cut off"),
        ("(a:1,b:1));", "\";\" is missing"),
        ("(a:1);", "one tip"),
    ] {
        assert_refused(tree(text), words);
    }
}

#[test]
fn depth_needs_no_stack() {
    let tips = 10_000;
    let joins: Vec<_> = (1..tips).map(|i| ([if i == 1 { 0 } else { tips + i - 2 }, i], i as f64)).collect();
    let ladder = Genealogy::from_joins(&vec![0.0; tips], &joins);
    let small_stack = std::thread::Builder::new().stack_size(64 << 10);
    let check = move || assert!(tree(&newick::write(&ladder, |tip| tip.to_string())).unwrap().tree == ladder);
    small_stack.spawn(check).unwrap().join().unwrap();
}
