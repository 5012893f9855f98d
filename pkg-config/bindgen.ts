// Builds the programs of pkg-config/bindgen/ into a cache that all checkouts share.

import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { oneAtATime, root, run, TaskError } from "./shell.ts";

const CRATE = join(root, "pkg-config", "bindgen");
const SOURCES = ["Cargo.toml", "Cargo.lock", "generate.rs", "run_tests.rs"];
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "skyglass");
const BUILD = ["--locked", "--target-dir", join(CACHE, "bindgen-build")];

export const BINDGEN_MANIFEST = join(CRATE, "Cargo.toml");

function lockedVersion(folder: string, crate: string): string | undefined {
  const lock = readFileSync(join(folder, "Cargo.lock"), "utf8");
  return new RegExp(`name = "${crate}"\\s+version = "(.+)"`).exec(lock)?.[1];
}

/** The path of one of the programs. Installing `run-tests` installs `generate` too. */
export const bindgenProgram = oneAtATime(async (name: "generate" | "run-tests"): Promise<string> => {
  const version = lockedVersion(root, "wasm-bindgen");
  if (version !== lockedVersion(CRATE, "wasm-bindgen-cli-support")) {
    throw new TaskError(
      `Cargo.lock has wasm-bindgen ${version}. Put that in ${BINDGEN_MANIFEST}, and update its lock.`,
    );
  }
  const digest = SOURCES.reduce((hash, file) => hash.update(readFileSync(join(CRATE, file))), createHash("sha256"));
  const folder = join(CACHE, `bindgen-${digest.digest("hex").slice(0, 12)}`);
  const program = join(folder, "bin", process.platform === "win32" ? `${name}.exe` : name);
  if (!existsSync(program)) {
    const features = name === "run-tests" ? ["--features", name] : [];
    await run("cargo", ["install", "--path", CRATE, "--debug", "--force", "--root", folder, ...BUILD, ...features]);
  }
  return program;
});

/** Clippy stands in for rustc on the two programs, and so uses the built dependencies. `cargo clippy` would not. */
export async function lintBindgen(): Promise<void> {
  await bindgenProgram("run-tests");
  for (const name of ["generate", "run-tests"]) {
    const program = ["--manifest-path", BINDGEN_MANIFEST, "--all-features", "--bin", name];
    await run("cargo", ["rustc", ...BUILD, ...program, "--", "-D", "warnings"], {
      RUSTC_WORKSPACE_WRAPPER: "clippy-driver",
    });
  }
}
