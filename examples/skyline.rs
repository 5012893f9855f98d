//! Prints the skyline of one alignment: `cargo run --release --example skyline -- FILE RATE`.

use std::ops::ControlFlow;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, rate] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give an alignment, and its rate in substitutions per site per year".into());
    };
    let analysis = format!("[[locus]]\nfile = 'locus'\nrate = {:e}", rate.parse::<f64>()?);
    let files = [("locus".to_owned(), std::fs::read(path)?)].into();
    let results = skyglass::run(&analysis, &files, |progress| {
        eprint!("\r{:3.0}%", 100.0 * progress.fraction);
        ControlFlow::Continue(())
    })?;
    eprintln!();
    print!("{}", String::from_utf8_lossy(&results["skyline.tsv"]));
    Ok(())
}
