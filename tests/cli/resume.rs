//! Nothing is lost: checkpoints, `skyglass resume`, and run files of every format.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::workspace::{PROGRAM, Workspace, test_data};

const RESULTS: [&str; 5] = ["chain-1.log", "chain-2.mt.trees", "skyline.tsv", "mcc.mt.tree", "report.html"];

fn assert_same(workspace: &Workspace, a: &str, b: &str) {
    for name in RESULTS {
        assert!(workspace.read(&format!("{a}/{name}")) == workspace.read(&format!("{b}/{name}")), "{name}");
    }
}

/// A run that would go on for days, once it has saved some of its samples.
fn endless_run(workspace: &Workspace) -> Child {
    let mut command = Command::new(PROGRAM);
    command.args("run mt.fasta --out cut --seed 1 --chains 2 --sweeps 9000000000".split(' '));
    let mut child =
        command.current_dir(workspace.path("")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while fs::metadata(workspace.path("cut/run.skyglass")).map_or(0, |file| file.len()) < 20_000 {
        assert!(child.try_wait().unwrap().is_none(), "the run has ended");
        std::thread::sleep(Duration::from_millis(20));
    }
    child
}

/// Carries it on for a little, and compares it with an unbroken run of the same length.
fn assert_resumes(workspace: &Workspace) {
    let outcome = workspace.succeeds("resume cut --max-seconds 0.05");
    assert!(outcome.stderr.contains("from sweep"), "{}", outcome.stderr);
    let sweeps = workspace.json("cut/summary.json")["sweeps"].as_u64().unwrap() + 50;
    workspace.succeeds(&format!("resume cut --sweeps {sweeps} --max-seconds 1000"));
    workspace.succeeds(&format!("run mt.fasta --out whole --seed 1 --chains 2 --sweeps {sweeps} --max-seconds 1000"));
    assert_same(workspace, "cut", "whole");
}

#[test]
fn a_killed_run_goes_on_to_the_same_samples_and_holds_its_folder_while_it_lives() {
    let workspace = Workspace::new();
    let mut child = endless_run(&workspace);
    workspace.refuses("resume cut", &["another Skyglass command"]);
    workspace.refuses("run mt.fasta --out cut --force", &["another Skyglass command"]);
    child.kill().unwrap();
    child.wait().unwrap();
    workspace.refuses("run mt.fasta --out cut", &["run.skyglass", "skyglass resume"]);
    assert_resumes(&workspace);
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_results_that_say_so() {
    let workspace = Workspace::new();
    let mut child = endless_run(&workspace);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(workspace.json("cut/summary.json")["ending"], "stopped");
    assert_resumes(&workspace);
}

#[test]
fn a_run_file_alone_extends_to_a_higher_target() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --out high --seed 1 --ess 400");
    workspace.succeeds("run mt.fasta --out low --seed 1 --ess 40");
    fs::rename(workspace.path("low/run.skyglass"), workspace.path("mine.skyglass")).unwrap();
    fs::remove_file(workspace.path("mt.fasta")).unwrap();
    workspace.refuses("resume low", &["run.skyglass", "no such file"]);
    workspace.refuses("resume mine.skyglass", &["--out"]);
    workspace.refuses("resume mine.skyglass --out more --ess -1", &["--ess"]);
    workspace.succeeds("resume mine.skyglass --out more --ess 400");
    assert_same(&workspace, "more", "high");
}

#[test]
fn a_damaged_run_file_is_refused_and_left_as_it_is() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --out out --sweeps 5");
    let (path, bytes) = (workspace.path("out/run.skyglass"), fs::read(workspace.path("out/run.skyglass")).unwrap());
    fs::write(&path, &bytes[..bytes.len() - 9]).unwrap();
    workspace.refuses("resume out", &["run.skyglass", "damaged"]);
    assert_eq!(fs::read(&path).unwrap().len(), bytes.len() - 9);
}

/// Each file has its own chain's log beside it, as the version that wrote it gave it.
#[test]
fn run_files_of_every_format_open_whole_and_extend() {
    let files = fs::read_dir(test_data("runs")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = files.filter_map(|file| Some(file.strip_suffix(".skyglass")?.to_owned())).collect();
    assert!(names.len() >= 10, "{names:?}");
    for name in names {
        let workspace = Workspace::new();
        workspace.copy(&test_data(&format!("runs/{name}.skyglass")));
        workspace.copy(&test_data(&format!("runs/{name}.log")));
        workspace.succeeds(&format!("resume {name}.skyglass --out out --sweeps 150"));
        let old = format!("{name}.log");
        for column in workspace.read(&old).lines().next().unwrap().split('\t') {
            let extended = workspace.column("out/chain-2.log", column);
            assert!(extended.len() == 151 && extended.starts_with(&workspace.column(&old, column)), "{name}, {column}");
        }
    }
}

#[test]
fn names_stay_text_in_the_report() {
    let workspace = Workspace::new();
    workspace.write("odd.fasta", "><script>a\nACGT\n>b</text>\nACCT\n>c\nTCCT\n");
    workspace.write("a.toml", "[[locus]]\nfile = 'odd.fasta'\nname = '<img src=x>\"'");
    workspace.succeeds("run a.toml --out out --sweeps 130");
    let report = workspace.read("out/report.html");
    assert!(
        report.contains("&lt;script&gt;a")
            && report.contains("&lt;img src=x&gt;")
            && report.contains("Heled J, Drummond AJ")
    );
    assert!(!report.contains("<script") && !report.contains("<img") && !report.contains("b</text>"));
}
