// The formatters, the linters and the type checker.

import { BINDGEN_MANIFEST, lintBindgen } from "./bindgen.ts";
import { run, runPackage, together } from "./shell.ts";
import { addComponent } from "./toolchain.ts";
import { buildTypes, lintWasm } from "./wasm.ts";

const MANIFESTS = ["Cargo.toml", "fuzz/Cargo.toml", BINDGEN_MANIFEST];

async function addComponents(): Promise<void> {
  await addComponent("rustfmt");
  await addComponent("clippy");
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

export const lintNatively = () =>
  run("cargo", ["clippy", "--locked", "--all-features", "--all-targets", "--", "-D", "warnings"]);

/** Natively and for WebAssembly. */
export async function lintCrate(): Promise<void> {
  await lintNatively();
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
