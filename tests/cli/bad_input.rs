//! Bad input and usage: exit status 2, a message that names the place, and nothing written or lost.

use crate::workspace::Workspace;

#[test]
fn bad_alignments_are_named() {
    let workspace = Workspace::new();
    let cases = [
        ("unequal.fasta", ">a\nACGT\n>short\nACG\n>c\nACGT\n", "short"),
        ("twice.fasta", ">twin\nACGT\n>twin\nACGA\n", "twin"),
        ("protein.fasta", ">a\nMEFLIPQE\n>b\nMEFLIPQF\n", "DNA"),
        ("one.fasta", ">a\nACGT\n", "sequence"),
        ("empty.fasta", "", "empty"),
    ];
    for (file, text, word) in cases {
        workspace.write(file, text);
        workspace.refuses(&format!("run {file} --out out"), &[file, word]);
        workspace.refuses(&format!("inspect {file}"), &[file, word]);
    }
    workspace.refuses("run absent.fasta --out out", &["absent.fasta", "no such file"]);
    assert!(!workspace.path("out").exists());
}

#[test]
fn impossible_settings_are_named() {
    let workspace = Workspace::new();
    let flags = ["rate -1e-3", "rate nan", "chains 0", "ess 0", "sweeps 0", "max-seconds -1", "seed x", "model wavy"];
    for flag in flags {
        workspace.refuses(&format!("run mt.fasta --out out --{flag}"), &[flag.split([' ', '-']).next().unwrap()]);
    }
    workspace.write("a.toml", "[[locus]]\nfile = 'mt.fasta'\nrat = 1\n");
    workspace.refuses("run a.toml --out out", &["a.toml", "line 3", "rate"]);
    workspace.write("b.toml", "[[locus]]\nfile = 'mt.fasta'\nfactor = -1\n");
    workspace.refuses("run b.toml --out out", &["b.toml", "factor"]);
    workspace.refuses("run a.toml mt.fasta --out out", &["a.toml", "alone"]);
    workspace.refuses("run mt.fasta", &["--out"]);
    workspace.refuses("run mt.fasta --out mt.fasta", &["not a folder"]);
    assert!(!workspace.path("out").exists());
}

#[test]
fn results_are_replaced_only_by_force_and_never_mixed() {
    let workspace = Workspace::new();
    workspace.write("out/notes.txt", "mine");
    workspace.succeeds("run mt.fasta --out out --sweeps 5 --seed 1");
    let first = workspace.read("out/chain-1.log");
    workspace.refuses("run mt.fasta --out out --sweeps 5 --seed 2", &["out", "--force"]);
    workspace.refuses("run mt.fasta --out out --ess 0 --force", &["ess"]);
    assert_eq!(workspace.read("out/chain-1.log"), first);

    workspace.succeeds("run mt.fasta --out out --sweeps 5 --seed 2 --chains 1 --force");
    assert_ne!(workspace.read("out/chain-1.log"), first);
    assert!(!workspace.path("out/chain-2.log").exists() && !workspace.path("out/chain-2.mt.trees").exists());
    assert_eq!(workspace.read("out/notes.txt"), "mine");
}

#[test]
fn a_users_own_file_in_the_way_is_kept() {
    let workspace = Workspace::new();
    workspace.write("out/inputs/mt.fasta", "mine");
    workspace.refuses("run mt.fasta --out out", &["inputs/mt.fasta", "--force"]);
    assert_eq!(workspace.read("out/inputs/mt.fasta"), "mine");
}

#[test]
fn a_folder_that_cannot_be_made_fails_before_sampling() {
    let stderr = Workspace::new().exits(1, "run mt.fasta --out mt.fasta/out").stderr;
    assert!(stderr.contains("cannot be written") && !stderr.contains("Running"), "{stderr}");
}
