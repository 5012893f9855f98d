// Builds the program of pkg-config/bindgen/ into a cache that all checkouts share.

import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { once, root, run, TaskError } from "./shell.ts";

const CRATE = join(root, "pkg-config", "bindgen");
const SOURCES = ["Cargo.toml", "Cargo.lock", "generate.rs"];
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "skyglass");
const BUILD = ["--locked", "--target-dir", join(CACHE, "bindgen-build")];

export const BINDGEN_MANIFEST = join(CRATE, "Cargo.toml");

function lockedVersion(folder: string, crate: string): string | undefined {
  const lock = readFileSync(join(folder, "Cargo.lock"), "utf8");
  return new RegExp(`name = "${crate}"\\s+version = "(.+)"`).exec(lock)?.[1];
}

/** The path of the program that writes a module's bindings. */
export const bindgenProgram = once(async (): Promise<string> => {
  const version = lockedVersion(root, "wasm-bindgen");
  if (version !== lockedVersion(CRATE, "wasm-bindgen-cli-support")) {
    throw new TaskError(
      `Cargo.lock has wasm-bindgen ${version}. Put that in ${BINDGEN_MANIFEST}, and update its lock.`,
    );
  }
  const digest = SOURCES.reduce((hash, file) => hash.update(readFileSync(join(CRATE, file))), createHash("sha256"));
  const folder = join(CACHE, `bindgen-${digest.digest("hex").slice(0, 12)}`);
  const program = join(folder, "bin", process.platform === "win32" ? "generate.exe" : "generate");
  if (!existsSync(program)) {
    await run("cargo", ["install", "--path", CRATE, "--debug", "--force", "--root", folder, ...BUILD]);
  }
  return program;
});

/** Clippy stands in for rustc on the program, and so uses the built dependencies. `cargo clippy` would not. */
export async function lintBindgen(): Promise<void> {
  await bindgenProgram();
  await run("cargo", ["rustc", ...BUILD, "--manifest-path", BINDGEN_MANIFEST, "--", "-D", "warnings"], {
    RUSTC_WORKSPACE_WRAPPER: "clippy-driver",
  });
}
