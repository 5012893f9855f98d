// Installing from source, outside the checkout. The git URL gives what is committed.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { EXAMPLE } from "../browser/app.ts";
import { installConsumer } from "../consumer.ts";
import { type Scratch, test } from "../scratch.ts";

const REPOSITORY = pathToFileURL(root).href;

test.describe.configure({ timeout: 1_800_000 });

/** Unoptimised, which builds in a fraction of the time. */
function installAndRun(scratch: Scratch, ...source: string[]): void {
  const quick = ["--debug", "--config", "profile.dev.opt-level=0", "--target-dir", join(root, "target", "install")];
  scratch.run("cargo", "install", "--locked", "--root", ".", ...quick, ...source);
  scratch.run("bin/skyglass", "run", join(EXAMPLE, "mt.fasta"), "--model", "constant", "--ess", "50", "--out", "out");
  expect(JSON.parse(scratch.read("out/summary.json")).converged).toBe(true);
}

test("the crate installs from its package", ({ scratch }) => {
  const manifest = join(root, "Cargo.toml");
  scratch.run("cargo", "package", "--no-verify", "--allow-dirty", "--manifest-path", manifest, "--target-dir", ".");
  const archive = readdirSync(scratch.path("package")).find((name) => name.endsWith(".crate")) ?? "";
  scratch.run("tar", "-xf", join("package", archive));
  installAndRun(scratch, "--path", archive.replace(".crate", ""));
});

test("the crate installs from git", ({ scratch }) => installAndRun(scratch, "--git", REPOSITORY, "skyglass"));

test("the npm package installs from git", ({ scratch }) => void installConsumer(scratch, `git+${REPOSITORY}`));
