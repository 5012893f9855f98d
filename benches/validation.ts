// Repeats the experiments of Heled & Drummond (2008) and the other long checks, and prints the tables of
// docs/reference/validation.md.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, TaskError } from "../pkg-config/shell.ts";
import { targetFolder } from "../pkg-config/toolchain.ts";
import { rowsOf } from "./ess.ts";
import { SHARED } from "./shared.ts";

const FOLDER = join(targetFolder, "validation");
const PROGRAM = join(targetFolder, "release", "skyglass");

type Row = Record<string, number>;

const preset = (name: string) => readFileSync(join(root, "src", "simulate", "presets", `${name}.toml`), "utf8");
const TABLE_1 = preset("constant-four-loci");
const withErrors = (rate: number) => TABLE_1.replaceAll("sites = 1600", `sites = 1600\nerror_rate = ${rate}`);
const TABLE_3 = TABLE_1.replace("50_000", "500_000");

/** The paper gives no N for its Figures 3, 4 and 6. With the true trees, none is needed. */
const loci = (history: string, samples: number, copies = 16) =>
  `[history]\n${history}\n[[locus]]\ncopies = ${copies}\nsamples = ${samples}\nsites = 1600\nrate = 1e-7\n`;
const CONSTANT = "ages = [0]\nsizes = [50000]";
const GROWING = "ages = [0, 18750]\nsizes = [50000, 12500]";

function skyglass(command: string, name: string, ...args: string[]): string {
  const out = join(FOLDER, `${command}-${name.replace(/\W+/g, "-")}`);
  execFileSync(PROGRAM, [command, ...args, "--seed", "1", "--out", out, "--force"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  return out;
}

function saved(name: string, text: string): string {
  const path = join(FOLDER, `${name.replace(/\W+/g, "-")}.toml`);
  writeFileSync(path, text);
  return path;
}

function readTable(path: string): Row[] {
  const [header = [], ...rows] = rowsOf(readFileSync(path, "utf8"));
  return rows.map((cells) => Object.fromEntries(header.map((key, at) => [key, Number(cells[at])])));
}

const digits = (value = Number.NaN, count = 3) => String(Number(value.toPrecision(count)));
const withError = (row: Row, key: string) => `${digits(row[key])} ± ${digits(row[`${key}_se`], 1)}`;
const percent = (row: Row, key: string) =>
  `${(100 * (row[key] ?? 0)).toFixed(1)} ± ${(100 * (row[`${key}_se`] ?? 0)).toFixed(1)}`;

function print(headings: string[], rows: (string | number | undefined)[][]): void {
  console.log([headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join(""));
}

function parts(replicates: number) {
  const study = (name: string, scenario: string, ...flags: string[]) =>
    readTable(
      join(skyglass("study", name, saved(name, scenario), "--replicates", String(replicates), ...flags), "study.tsv"),
    );
  const over = (varied: string, values: number[]) => ["--vary", varied, "--values", values.join(), "--fixed-trees"];
  const curve = (name: string, rows: Row[]) =>
    print(
      [name, "Error", "Interval size"],
      rows.map((row) => [row.value, withError(row, "error"), withError(row, "interval_size")]),
    );
  const longTests = (filter: string, size: number) =>
    run("cargo", ["test", "--locked", "--lib", filter, "--", "--include-ignored", "--nocapture"], {
      SKYGLASS_REPLICATES: String(size),
    });

  return {
    tables() {
      const [constant, fixed] = [
        ["--model", "constant"],
        ["--model", "constant", "--fixed-trees"],
      ];
      const experiments: [name: string, scenario: string, flags?: string[]][] = [
        ["1: EBSP", TABLE_1],
        ["1: constant", TABLE_1, constant],
        ["1: constant, fixed trees", TABLE_1, fixed],
        ["2: 16,000 sites", TABLE_1.replaceAll("1600", "16000")],
        ["3: EBSP", TABLE_3],
        ["3: constant", TABLE_3, constant],
        ["3: constant, fixed trees", TABLE_3, fixed],
        ["4: errors of 0.01%", withErrors(1e-4)],
        ["4: errors of 0.1%", withErrors(1e-3)],
        ["0.01%, rate known", withErrors(1e-4), ["--errors", "known"]],
        ["0.1%, rate known", withErrors(1e-3), ["--errors", "known"]],
      ];
      const rows = experiments.map(([name, scenario, flags = []]) => {
        const [row = {}] = study(name, scenario, ...flags);
        const sizes = ["error", "bias", "interval_size", "hpd_size"].map((key) => withError(row, key));
        return [name, percent(row, "coverage"), percent(row, "hpd_coverage"), ...sizes, digits(row.converged)];
      });
      print(
        ["Table", "Coverage, %", "HPD coverage, %", "Error", "Bias", "Interval size", "HPD size", "Converged"],
        rows,
      );
    },
    loci: () => curve("Loci", study("figure 3", loci(CONSTANT, 5), ...over("loci", [1, 2, 4, 8, 16, 32]))),
    samples() {
      curve("Samples, constant", study("figure 4 constant", loci(CONSTANT, 8), ...over("samples", [4, 8, 16])));
      curve("Samples, growing", study("figure 4 growing", loci(GROWING, 8), ...over("samples", [4, 8, 16])));
    },
    power() {
      const rows = study("figure 6", loci(GROWING, 8), ...over("loci", [2, 4, 8, 16, 32]));
      print(
        ["Loci", "Power, %"],
        rows.map((row) => [row.value, percent(row, "power")]),
      );
    },
    bottlenecks() {
      const many = preset("two-bottlenecks");
      const designs = {
        "32 loci of 16": many,
        "1 locus of 480": many.replace("copies = 32", "").replace("samples = 16", "samples = 480"),
      };
      const ages = [15_000, 33_500, 60_000, 95_000, 150_000];
      const rows = Object.entries(designs).map(([name, scenario]) => {
        const analysis = join(skyglass("simulate", name, saved(name, scenario)), "analysis.toml");
        writeFileSync(
          analysis,
          readFileSync(analysis, "utf8")
            .replace("[run]", `[run]\nlog_ages = [${ages}]`)
            .replace("[population]", '[population]\nshape = "stepwise"'),
        );
        const summary = JSON.parse(
          readFileSync(join(skyglass("run", name, analysis, "--chains", "2", "--ess", "100"), "summary.json"), "utf8"),
        );
        const thousands = (age: number, key: string) =>
          digits(Math.exp(summary.parameters[`logN@${age}`][key]) / 1000, 2);
        return [
          name,
          ...ages.map(
            (age) => `${thousands(age, "median")} (${thousands(age, "cpd_lower")}–${thousands(age, "cpd_upper")})`,
          ),
          summary.changes.credible_set.join(", "),
        ];
      });
      print(["N in thousands at age", ...ages.map(String), "Changes"], rows);
    },
    hcv() {
      const ages = [10, 40, 60, 100, 200];
      const models = {
        "Linear, ln 2 changes": "",
        "Stepwise, 6 changes": 'shape = "stepwise"\nexpected_changes = 6',
        "Bayesian skyline, 24 groups": 'model = "skyline"\ngroups = 24',
      };
      const locus = `[[locus]]\nfile = ${JSON.stringify(join(SHARED, "data", "hcv", "hcv.nexus"))}\nrate = 7.9e-4\n[run]\nlog_ages = [${ages}]`;
      const rows = Object.entries(models).map(([name, population]) => {
        const out = skyglass(
          "run",
          name,
          saved(name, `[population]\n${population}\n${locus}`),
          "--chains",
          "2",
          "--ess",
          "200",
        );
        const { parameters, changes } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
        const mean =
          changes &&
          `${digits(parameters.changes.mean)} ± ${digits(parameters.changes.sd / Math.sqrt(parameters.changes.ess), 1)}`;
        return [
          name,
          ...ages.map((age) => digits(Math.exp(parameters[`logN@${age}`].median), 2)),
          changes?.credible_set.join(", "),
          mean,
        ];
      });
      print(["Median N at age", ...ages.map(String), "Credible set", "Mean changes"], rows);
    },
    postprocessing: () => longTests("experiments::", replicates),
    defaults: () => longTests("defaults::", replicates),
    async phase() {
      await longTests("many_loci::unphased", 4 * replicates);
      await longTests("many_loci::integrating", Math.ceil(replicates / 5));
    },
    fit: () => longTests("predictive::tests::false", replicates),
    calibration: () => longTests("calibration::", 10 * replicates),
  };
}

export async function validate(names: string[], replicates = "100"): Promise<void> {
  const all: Record<string, () => void | Promise<void>> = parts(Number(replicates));
  const unknown = names.find((name) => !(name in all));
  if (unknown !== undefined)
    throw new TaskError(`"${unknown}" is unknown. Choose from ${Object.keys(all).join(", ")}.`);
  await run("cargo", ["build", "--locked", "--release"]);
  mkdirSync(FOLDER, { recursive: true });
  for (const name of names.length > 0 ? names : Object.keys(all)) await all[name]?.();
}
