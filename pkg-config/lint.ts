// The formatters, the linters and the type checker.

import { BINDGEN_MANIFEST, lintBindgen } from "./bindgen.ts";
import { output, run, runPackage, together } from "./shell.ts";
import { buildTypes, lintWasm } from "./wasm.ts";

const MANIFESTS = ["Cargo.toml", "fuzz/Cargo.toml", BINDGEN_MANIFEST];

async function addComponents(): Promise<void> {
  if (!output("cargo", ["fmt", "--version"])) await run("rustup", ["component", "add", "rustfmt"]);
  if (!output("cargo", ["clippy", "--version"])) await run("rustup", ["component", "add", "clippy"]);
}

export async function format(): Promise<void> {
  await addComponents();
  for (const manifest of MANIFESTS) await run("cargo", ["fmt", "--manifest-path", manifest]);
  await runPackage("biome", ["check", "--write"]);
}

/** rustfmt and Biome. They take seconds, so they come before anything is compiled. */
export async function lintText(): Promise<void> {
  await addComponents();
  for (const manifest of MANIFESTS) await run("cargo", ["fmt", "--check", "--manifest-path", manifest]);
  await runPackage("biome", ["ci", "--error-on-warnings"]);
}

/** Natively and for WebAssembly. */
export async function lintCrate(): Promise<void> {
  await run("cargo", ["clippy", "--locked", "--all-features", "--all-targets", "--", "-D", "warnings"]);
  await lintWasm();
}

/** The page's types are generated from the Rust ones. `generate` must leave those in pkg/. */
export async function checkTypes(generate: () => Promise<void> = buildTypes): Promise<void> {
  await generate();
  await runPackage("tsc", []);
}

export async function lint(): Promise<void> {
  await lintText();
  await together({ clippy: lintCrate, tools: lintBindgen, types: checkTypes });
}
