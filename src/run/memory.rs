//! How much memory a run will take at its longest, and how many chains fit. `docs/reference/input.md` gives the formula.

use typed_index_collections::TiVec;

use super::schedule::Thinning;
use crate::analysis::Files;
use crate::error::{Error, Result, Warning};
use crate::exploratory::MOST_COMPARED;
use crate::model::{LocusId, Model};
use crate::sampler::{MOST_CELLS_TOURED, suits_history};

/// WebAssembly can address 4 GiB, not all of which an allocator can use.
const WORKER_BYTES: f64 = 3.5e9;

/// Where a run is to take place, with the bytes that it may use.
#[derive(Clone, Copy, Debug)]
pub enum Host {
    /// The chains share the data.
    Threads(f64),
    /// Each chain has a copy of the data, and so has the Worker that keeps all their logs.
    Workers(f64),
}

/// In bytes.
struct Needs {
    /// The files and the model.
    data: f64,
    /// One chain's state.
    chain: f64,
    /// One chain's log and trees.
    log: f64,
}

impl Needs {
    fn of(model: &Model, files: &Files) -> Self {
        let nodes: f64 = model.loci.iter().map(|locus| 2.0 * locus.tip_names.len() as f64).sum();
        let keeps_history: TiVec<LocusId, bool> = model
            .loci
            .iter()
            .zip(model.typical_trees())
            .map(|(locus, guide)| suits_history(model, locus, &guide))
            .collect();
        let partials = model.partitions.iter().map(|partition| {
            let set = &model.substitutions[partition.substitution];
            let categories = set.categories as u32 + u32::from(set.invariant_sites.is_some());
            if keeps_history[partition.locus] {
                // A run of a tip is held again by a few of the nodes above it, with its values in each category.
                let (patterns, categories) = (&partition.patterns, f64::from(categories));
                let of_runs = (100.0 + 60.0 * categories) * patterns.run_count() as f64
                    + 500.0 * categories * patterns.tips() as f64;
                return of_runs + 100.0 * (patterns.tips() * patterns.len()).min(MOST_CELLS_TOURED) as f64;
            }
            // A pattern has a column in each rate category that one of its sites falls in.
            let columns: f64 = partition.patterns.weights.iter().map(|&weight| f64::from(weight.min(categories))).sum();
            // Four doubles for each node and once more for each tip, and about as much again for scratch.
            200.0 * model.loci[partition.locus].tip_names.len() as f64 * columns
        });

        // The starting tree is built on a copy of the distances, a locus at a time.
        let square =
            model.loci.iter().map(|locus| locus.tip_names.len().min(MOST_COMPARED).pow(2) as f64).fold(0.0, f64::max);
        let states = model.run.sweeps.map_or(u64::MAX, |sweeps| sweeps + 1);
        let bytes_per_node = if model.has_relaxed_clock() { 24.0 } else { 16.0 };
        let row = 8.0 * model.columns.len() as f64 + 500.0;
        // A file is held as it was given, and as text and sequences while it is read.
        let inputs = 3.0 * files.values().map(|bytes| bytes.len() as f64).sum::<f64>();
        Self {
            data: inputs + model.loci.iter().map(|locus| locus.bytes() as f64).sum::<f64>(),
            chain: partials.sum::<f64>() + 4.0 * square + 500.0 * nodes,
            log: states.min(Thinning::rows(model).capacity) as f64 * row
                + states.min(Thinning::trees(model).capacity) as f64 * bytes_per_node * nodes,
        }
    }

    fn total(&self, host: Host, chains: usize) -> f64 {
        let copy = if matches!(host, Host::Workers(_)) { self.data } else { 0.0 };
        self.data + chains as f64 * (copy + self.chain + self.log)
    }

    fn fits(&self, host: Host, chains: usize) -> bool {
        let largest_worker = self.data + self.chain.max(chains as f64 * self.log);
        match host {
            Host::Threads(bytes) => self.total(host, chains) <= bytes,
            Host::Workers(bytes) => self.total(host, chains) <= bytes && largest_worker <= WORKER_BYTES,
        }
    }
}

/// In bytes: what the command line needs for so many chains.
pub fn memory_needed(model: &Model, files: &Files, chains: usize) -> f64 {
    Needs::of(model, files).total(Host::Threads(f64::INFINITY), chains)
}

/// Lowers the number of chains, with a warning, until the run fits. Refuses a run of which not even one does.
pub fn fit_memory(model: &mut Model, files: &Files, host: Host) -> Result<()> {
    let (needs, asked) = (Needs::of(model, files), model.run.chains);
    let gigabytes = |chains| format!("{:.1} GB", needs.total(host, chains) / 1e9);
    let (place, otherwise) = match host {
        Host::Threads(_) => ("this computer", "a computer with more memory"),
        Host::Workers(_) => ("this tab", "the command line"),
    };
    let Some(chains) = (1..=asked).rev().find(|&chains| needs.fits(host, chains)) else {
        let cause = format!("even one chain would need about {}, which is more than {place} can hold", gigabytes(1));
        let remedy = if needs.log > needs.chain {
            "Shorten the log with fewer loci, linked substitution models or a fixed number of sweeps"
        } else {
            "Analyse fewer sequences or loci"
        };
        return Err(Error::new("memory", cause, format!("{remedy}, or use {otherwise}")));
    };
    if chains < asked {
        let alone = if chains == 1 { " One chain can be checked only against itself." } else { "" };
        let message = format!(
            "{asked} chains would need about {}, which is more than {place} can hold, so the run has {chains}.{alone}",
            gigabytes(asked)
        );
        model.warnings.push(Warning::new("memory", message));
        *model = model.with_streams(&model.run.streams[..chains])?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::model;

    /// 200 sequences of 1,000 sites, all of different patterns. A chain's partial likelihoods take
    /// 200 × 200 × 1,000 = 40 million bytes, and all else is under a tenth of that.
    fn large() -> Model {
        let base = |row: usize, site: usize| if site >> (row % 10) & 1 == 1 { 'A' } else { 'C' };
        let row = |row| format!(">{row}\n{}\n", (0..1000).map(|site| base(row, site)).collect::<String>());
        let toml = "[[locus]]\nfile = 'a'\n[substitution]\ngamma_categories = 4\n[run]\nsweeps = 100";
        model(toml, &[("a", &(0..200).map(row).collect::<String>())]).unwrap()
    }

    #[test]
    fn chains_are_dropped_until_the_run_fits() {
        let large = large();
        for (host, chains) in [(Host::Threads(1e9), 4), (Host::Workers(1.4e8), 3), (Host::Threads(6e7), 1)] {
            let mut model = large.clone();
            fit_memory(&mut model, &Files::new(), host).unwrap();
            assert_eq!((model.run.chains, model.analysis.run.chains), (chains, Some(chains as u32)));
            assert_eq!(model.warnings.iter().any(|warning| warning.place == "memory"), chains < 4);
        }
        let refusal = fit_memory(&mut large.clone(), &Files::new(), Host::Workers(3e7)).unwrap_err();
        assert!(refusal.cause.contains("even one chain") && refusal.remedy.contains("fewer sequences"));
    }

    #[test]
    fn no_worker_outgrows_its_address_space() {
        let host = Host::Workers(1e12);
        assert!(!Needs { data: 1e9, chain: 3e9, log: 0.0 }.fits(host, 1));
        let long_log = Needs { data: 0.0, chain: 0.0, log: 1e9 };
        assert!(long_log.fits(host, 3) && !long_log.fits(host, 4) && long_log.fits(Host::Threads(1e12), 4));
    }
}
