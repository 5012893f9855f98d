// BEAST runs what we export and what we read; its tools and DendroPy read what we write.

import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { exampleFile, PROGRAM, rowsOf } from "../browser/app.ts";
import { type Scratch, test } from "../scratch.ts";

/** Six sequences of 600 sites, with an awkward name and some ambiguous bases. */
function smallLocus(name: string): string {
  const records = exampleFile(name).buffer.toString().split(">").slice(1, 7);
  const sequences = records.map((record) => record.split("\n").slice(1).join("").slice(0, 597));
  return sequences
    .map((bases, index) => `>${index ? `s${index}` : "it's <a>, (b)"}\n${bases}R-${"AY"[index % 2]}\n`)
    .join("");
}

test.beforeEach(({ scratch }) => {
  scratch.write("a.fasta", smallLocus("mt.fasta"));
  scratch.write("b.fasta", smallLocus("nuc2.fasta"));
  const ages = ["0", "0", "0.5..4", "1", "0", "2"].map(
    (age, index) => `${index ? `s${index}` : "it's <a>, (b)"}\t${age}\n`,
  );
  scratch.write("ages.tsv", `name\tage BP\n${ages.join("")}`);
  cpSync(join(root, "www", "examples", "dengue"), scratch.folder, { recursive: true });
});

/** The tolerance is in standard errors, so without this a chain that mixed worse would pass more easily. */
const LEAST_ESS = 100;

/** Gives a column's mean after a burn-in of a tenth, and the standard error of that mean. */
function loganalyser(scratch: Scratch, log: string): (column: string) => { mean: number; error: number } {
  const jars = "/usr/share/beast2-mcmc/*";
  const lines = scratch.run("java", "-cp", jars, "beastfx.app.tools.LogAnalyser", "-b", "10", log).split("\n");
  const rows = lines.map((line) => line.trim().split(/\s+/));
  const header = rows.find((row) => row.includes("ESS")) ?? [];
  return (column) => {
    const cell = (heading: string) => Number(rows.find(([name]) => name === column)?.[header.indexOf(heading)]);
    expect(cell("ESS"), `the ESS of ${column} in ${log}`).toBeGreaterThanOrEqual(LEAST_ESS);
    return { mean: cell("mean"), error: cell("stderr") };
  };
}

function expectSameMeans(scratch: Scratch, logs: [string, string], columns: Record<string, string>): void {
  const [ours, beasts] = [loganalyser(scratch, logs[0]), loganalyser(scratch, logs[1])];
  for (const [column, beastsColumn] of Object.entries({ likelihood: "likelihood", ...columns })) {
    const [our, beast] = [ours(column), beasts(beastsColumn)];
    expect(Math.abs(our.mean - beast.mean), `${column}: ${our.mean} and ${beast.mean}`).toBeLessThan(
      4 * Math.hypot(our.error, beast.error),
    );
  }
}

/**
 * BEAST 1 needs the native BEAGLE library: its Java stand-in fails, or gives wrong likelihoods. On data this small, its
 * threads would mostly wait for each other.
 */
function runBeast(scratch: Scratch, program: string): void {
  const options = program === "beast-mcmc" ? ["-threads", "0", "-beagle_threading_off"] : ["-java"];
  scratch.run(program, ...options, "-seed", "1", "b.xml");
}

const A = "[[locus]]\nfile = 'a.fasta'\nrate = 1e-3";
/** The analysis; and columns whose posterior means are compared, under our name and BEAST's. */
const CASES: Record<string, [string, Record<string, string>]> = {
  "a constant size, relative rates and GTR": [
    `[population]\nmodel = 'constant'\nsize = { gamma = { shape = 2, scale = 5 } }
     [substitution]\nmodel = 'gtr'\nlinked = true\ninvariant_sites = { beta = { alpha = 2, beta = 3 } }
     ${A}\n[[locus]]\nfile = 'b.fasta'\nfactor = 4\nrelative_to = 'a'`,
    { popSize: "popSize", "height.b": "tree.b.height", invariant: "invariant" },
  ],
  "growth, dates and TN93": [
    `[population]\nmodel = 'exponential'\n[substitution]\nmodel = 'tn93'\ngamma_categories = 1
     [[locus]]\nname = 'd'\nfile = 'Dengue4.env.nex'\ndates = 'dates.tsv'`,
    { growthRate: "growthRate", "rate.d": "rate.d", "height.d": "tree.d.height" },
  ],
  "codon partitions, a calibrated root and rates from a hierarchy": [
    `[population]\nmodel = 'constant'\n[substitution]\ngamma_categories = 1\nfrequencies = 'empirical'
     [[locus]]\nfile = 'a.fasta'\npartitions = 'codons-12-3'\nroot_age = { normal = { mean = 20, sd = 3 } }
     [[locus]]\nfile = 'b.fasta'\nfactor = 4`,
    { "relative_rate.a.codon3": "relative_rate.a.codon3", "height.a": "tree.a.height", "rate.b": "rate.b" },
  ],
  "a relaxed clock, constant sites and an uncertain date": [
    `[population]\nmodel = 'constant'\n[substitution]\ngamma_categories = 1\nfrequencies = 'equal'
     [clock]\nmodel = 'relaxed-lognormal'\nsigma = { uniform = { min = 0.3, max = 1 } }
     ${A}\ndates = 'ages.tsv'\nconstant_sites = [300, 200, 100, 400]`,
    { "rate_sigma.a": "rate_sigma.a", "height.a": "tree.a.height", "age.s2": "height(s2)" },
  ],
  "clades, TIM and a relaxed clock for each partition": [
    `[population]\nmodel = 'constant'\nsize = 10\n[substitution]\nmodel = 'tim'\ngamma_categories = 1\nfrequencies = 'equal'
     [clock]\nmodel = 'relaxed-exponential'\nlinked = false
     ${A}\npartitions = 'codons-12-3'
     [[locus.clade]]\nname = 'x'\nsamples = ['s1', 's2', 's3']\nage = { lognormal = { mu = 2, sigma = 0.3 } }
     [[locus.clade]]\nname = 'y'\nsamples = ['s3', 's4']\nmonophyletic = false`,
    { "tmrca.x": "mrca.age(taxa.x.a.clade)", "tmrca.y": "mrca.age(taxa.y.a.clade)", "height.a": "tree.a.height" },
  ],
  "the Bayesian skyline and JC": [
    `[population]\nmodel = 'skyline'\ngroups = 2\nfirst_size = { uniform = { min = 1, max = 30 } }
     [substitution]\nmodel = 'jc'\nambiguities = 'missing'\n${A}`,
    { "popSize.1": "popSize.1", "groupSize.1": "groupSizes.1", "height.a": "tree.a.height" },
  ],
  "the linear EBSP": [
    `[population]\nmin_size = 0.5\n${A}\n[[locus]]\nfile = 'b.fasta'\nfactor = 4\nrate = 1e-4`,
    { changes: "sum(indicators)", "height.a": "tree.a.height", "height.b": "tree.b.height" },
  ],
  "the Skygrid on two loci, in BEAST 1": [
    `[population]\nmodel = 'skygrid'\ngrid_points = 3\nprecision = { gamma = { shape = 4, scale = 0.5 } }
     ${A}\npartitions = 'codons-12-3'\n[[locus]]\nfile = 'b.fasta'\nfactor = 4\nrate = 1e-4\nconstant_sites = [3, 2, 1, 4]`,
    { "logPopSize.1": "skygrid.logPopSize1", "height.a": "height.a", "height.b": "height.b" },
  ],
  "the Skyride with dates and a clade, in BEAST 1": [
    `[population]\nmodel = 'skyride'\nnormalised = false\nprecision = { gamma = { shape = 4, scale = 0.5 } }
     [substitution]\nmodel = 'gtr'\n${A}\ndates = 'ages.tsv'\nuncertain_dates = 'none'
     [[locus.clade]]\nname = 'x'\nsamples = ['s1', 's2', 's3']`,
    { "logPopSize.1": "skyride.logPopSize1", "height.a": "height.a", "tmrca.x": "tmrca.x" },
  ],
  "the stepwise EBSP": [
    `[population]\nshape = 'stepwise'\nmean_size = 8\n${A}`,
    { changes: "sum(indicators)", "height.a": "tree.a.height" },
  ],
};

for (const [name, [analysis, columns]] of Object.entries(CASES)) {
  test(`BEAST has our first likelihood and our posterior means: ${name}`, ({ scratch }) => {
    scratch.write("a.toml", `${analysis}\n[run]\nseed = 1\nchains = 1\nsweeps = 3000`);
    scratch.run(PROGRAM, "run", "a.toml", "--out", "ours");
    scratch.write("b.xml", scratch.run(PROGRAM, "beast-xml", "a.toml", "--steps", "1500000"));
    const isBeast1 = name.endsWith("BEAST 1");
    runBeast(scratch, isBeast1 ? "beast-mcmc" : "beast2-mcmc");
    const logs: [string, string] = ["ours/chain-1.log", isBeast1 ? "skyglass.log" : "b.log"];
    const [first, beastsFirst] = logs.map((log) =>
      rowsOf(scratch.read(log).replace(/^#.*\n/gm, ""))[0]?.("likelihood"),
    );
    // BEAST's gamma quantiles have about seven digits.
    expect(beastsFirst).toBeCloseTo(first ?? Number.NaN, 3);

    expectSameMeans(scratch, logs, columns);
  });
}

/** For each of our own BEAST files, the program that runs it and the columns to compare. */
const STUDIES: Record<string, [string, Record<string, string>]> = {
  "study-1": [
    "beast-mcmc",
    {
      changes: "changes",
      "height.study-1": "treeModel.rootHeight",
      "tmrca.pair": "tmrca(pair)",
      "age.hill": "age(hill)",
      "rate.study-1": "clock.rate",
    },
  ],
  "study-2": ["beast2-mcmc", { "height.gene": "Tree.t:gene.height", kappa_ag: "kappa1", "popSize.2": "sizes.2" }],
};

for (const [name, [program, columns]] of Object.entries(STUDIES)) {
  test(`a BEAST file gives us BEAST's posterior means: ${name}`, ({ scratch }) => {
    cpSync(join(root, "tests", "data", "beast", "xml", `${name}.xml`), join(scratch.folder, `${name}.xml`));
    scratch.run(PROGRAM, "run", `${name}.xml`, "--out", "ours", "--seed", "1", "--chains", "1", "--sweeps", "5000");
    scratch.write("b.xml", scratch.read(`${name}.xml`).replaceAll("3000000", "800000"));
    runBeast(scratch, program);
    expectSameMeans(scratch, ["ours/chain-1.log", `${name}.log`], columns);
  });
}

test("what BEAST lacks is refused by name", ({ scratch }) => {
  const relaxed = ["--model", "skygrid", "--clock", "relaxed-lognormal"];
  expect(() => scratch.run(PROGRAM, "beast-xml", "a.fasta", ...relaxed)).toThrow("cannot be exported");
  scratch.write("a.toml", `${A}\nerror_rate = 0.001`);
  expect(() => scratch.run(PROGRAM, "beast-xml", "a.toml")).toThrow("error_rate: sequencing error cannot be exported");
});

test("TreeAnnotator and DendroPy read our trees, to the heights of our log", ({ scratch }) => {
  scratch.run(
    PROGRAM,
    "run",
    "analysis.toml",
    "--model",
    "constant",
    "--seed",
    "1",
    "--chains",
    "1",
    "--sweeps",
    "200",
    "--out",
    "out",
  );
  const heights = rowsOf(scratch.read("out/chain-1.log")).map((row) => row("height.dengue"));
  const mean = heights.reduce((sum, height) => sum + height) / heights.length;
  scratch.run("treeannotator2", "-burnin", "0", "out/chain-1.dengue.trees", "beast.tree");
  expect(Number(scratch.read("beast.tree").match(/[&,]height=([^,]*),[^[]*\][^[]*$/)?.[1])).toBeCloseTo(mean, 6);

  const script = `import dendropy, sys
trees = dendropy.TreeList.get(path=sys.argv[1], schema="nexus")
print(len(trees.taxon_namespace), sum(tree.max_distance_from_root() for tree in trees) / len(trees))`;
  const dendropy = (file: string) => scratch.run("/usr/bin/python3", "-c", script, file).split(" ").map(Number);
  expect(dendropy("out/chain-1.dengue.trees")).toEqual([17, expect.closeTo(mean, 6)]);
  const { median } = JSON.parse(scratch.read("out/summary.json")).parameters["height.dengue"];
  expect(dendropy("out/mcc.dengue.tree")).toEqual([17, expect.closeTo(median, 6)]);
});
