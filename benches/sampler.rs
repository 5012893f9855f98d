//! Criterion benchmarks of a sweep, the kernel and each move. `docs/reference/performance.md` says how to run them.

use std::path::Path;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use skyglass::internals::{WarmChain, works};

/// Dated tips, gamma rates, and an estimated clock rate and frequencies, so that every move has work to do.
const DENGUE: &str = r#"
[substitution]
model = "hky"
gamma_categories = 4
frequencies = "estimated"

[[locus]]
file = "Dengue4.env.nex"
dates = "dates.tsv"
rate = { lognormal = { mu = -6.9, sigma = 1.25 } }
"#;

/// The one kind of model that uses `move/non-centred`.
const GROWTH: &str = "[population]\nmodel = 'exponential'\n[[locus]]\nfile = 'mt.fasta'";

const CASES: [(&str, &str, &str); 3] = [
    ("growth", "www/examples/four-loci", GROWTH),
    ("dengue", "www/examples/dengue", DENGUE),
    ("four-loci", "www/examples/four-loci", include_str!("../www/examples/four-loci/analysis.toml")),
];

fn sampler(criterion: &mut Criterion) {
    for (case, folder, analysis) in CASES {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let read = |name: &str| std::fs::read(folder.join(name)).expect("the data are in the repository");
        let warm = WarmChain::new(analysis, read).expect("the analysis is valid");
        for (name, work) in works() {
            let mut chain = warm.clone();
            let mut once = || {
                chain.prepare(work);
                let start = Instant::now();
                chain.perform(work);
                start.elapsed()
            };
            criterion.bench_function(&format!("{case}/{name}"), |bencher| {
                bencher.iter_custom(|times| (0..times).map(|_| once()).sum());
            });
        }
    }
}

fn brief() -> Criterion {
    let second = Duration::from_secs(1);
    Criterion::default().sample_size(30).warm_up_time(second / 2).measurement_time(2 * second)
}

criterion_group!(name = benches; config = brief(); targets = sampler);
criterion_main!(benches);
