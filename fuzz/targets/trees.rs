//! Newick and NEXUS trees. What is read must read again after it is written.

#![no_main]

use std::ops::ControlFlow;

use skyglass_fuzz::data::NamedGenealogy;
use skyglass_fuzz::formats::{newick, read_tree, read_trees};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = read_trees("in", bytes, &mut Vec::new(), |NamedGenealogy { names, tree, .. }| {
        assert!((0..tree.nodes()).all(|node| tree.age(node).is_finite() && tree.branch_length(node) >= 0.0));
        if tree.root_age() < 1e300 {
            let text = newick::write(&tree, |tip| newick::quote(&names[tip]));
            assert_eq!(read_tree("again", text.as_bytes(), &mut Vec::new()).unwrap().names, names);
        }
        ControlFlow::Continue(())
    });
});
