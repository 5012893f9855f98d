// The workflow, under Snakemake's local executor.

import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { EXAMPLE, PROGRAM } from "../browser/app.ts";
import { test } from "../scratch.ts";

/** The program, but the first job of chain 2 is killed once it has written a checkpoint with some draws. */
const FLAKY = `#!/bin/bash
[[ "$*" == "run "*"--only-chains 2 "*"/long/"* ]] || exec '${PROGRAM}' "$@"
'${PROGRAM}' "$@" &
size() { stat -c %s "\${!#}/run.skyglass" 2>/dev/null || echo 0; }
until (( $(size "$@") > 400000 )); do sleep 0.02; done
kill -9 $!
wait $!
`;

test("a table of analyses is fanned out and combined, though a job is killed", ({ scratch }) => {
  const analysis = join(EXAMPLE, "analysis.toml");
  const rows = [
    "name analysis chains sweeps seed".split(" "),
    ["long", analysis, 2, 3000, 7],
    ["short", analysis, 1, 20, 7],
  ];
  scratch.write("analyses.tsv", rows.map((row) => row.join("\t")).join("\n"));
  scratch.write("flaky", FLAKY);
  chmodSync(scratch.path("flaky"), 0o755);
  const snakefile = join(root, "workflow", "Snakefile");
  scratch.run("snakemake", "--snakefile", snakefile, "--cores", "2", "--config", "skyglass=./flaky");

  expect(scratch.run("sh", "-c", "cat chains/long/*/2.log")).toMatch(/from sweep [1-9]/);
  scratch.run(PROGRAM, "run", analysis, "--chains", "2", "--sweeps", "3000", "--seed", "7", "--out", "whole");
  for (const file of ["chain-2.log", "summary.json"]) {
    expect(scratch.read(`results/long/${file}`) === scratch.read(`whole/${file}`), file).toBe(true);
  }
  expect(JSON.parse(scratch.read("results/short/summary.json")).sweeps).toBe(20);
});

test("a changed data file is run again, with the memory that Skyglass asks for", ({ scratch }) => {
  scratch.write("analyses.tsv", "name\tanalysis\tchains\tsweeps\tseed\na\ta.toml\t1\t20\t7");
  scratch.write("a.toml", "[[locus]]\nfile = 'a.fasta'");
  const command = `snakemake --snakefile '${join(root, "workflow", "Snakefile")}' --cores 1 --config 'skyglass=${PROGRAM}' 2>&1`;
  const checksums = ["ACGT", "ACGA", "ACGT"].map((bases) => {
    scratch.write("a.fasta", `>x\n${bases}\n>y\nCCGT\n`);
    expect(scratch.run("sh", "-c", command)).toMatch(/mem_mb=\d{3}\b/);
    return JSON.parse(scratch.read("results/a/summary.json")).inputs[0].sha256;
  });
  expect([checksums[1] === checksums[0], checksums[2] === checksums[0]]).toEqual([false, true]);
});
