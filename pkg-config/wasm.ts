// Builds the crate into pkg/: the WebAssembly module, its JavaScript bindings and their types.

import { copyFileSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { bindgenProgram } from "./bindgen.ts";
import { inBackground, root, run, together } from "./shell.ts";
import { targetFolder, WASM_TARGET, wasmToolchain } from "./toolchain.ts";

const PKG = join(root, "pkg");
const WEB = ["--features", "web"];

/** Cargo's options, and the folder that it writes to. */
const BUILDS = {
  shipped: { options: ["--profile", "wasm"], folder: "wasm" },
  /** Nearly as fast as the shipped module, and larger. Several cores can compile it. */
  local: {
    options: ["--profile", "wasm", "--config", "profile.wasm.package.skyglass.codegen-units=4"],
    folder: "wasm",
  },
  quick: { options: [], folder: "debug" },
  /** For tests and types. It stays in the dev profile so as to share compiled macros with the native build. */
  unoptimised: { options: ["--config", "profile.dev.opt-level=0"], folder: "debug" },
};

async function buildBindings(build: keyof typeof BUILDS, into: string): Promise<void> {
  const toolchain = await wasmToolchain();
  const { options, folder } = BUILDS[build];
  // Cargo.toml does not name the cdylib, or every native build would link one too.
  const compile = () => toolchain.cargo("rustc", [...WEB, "--crate-type", "cdylib", ...options]);
  await together({ compile, bindgen: () => inBackground(() => bindgenProgram("generate")) });
  const module = join(toolchain.targetFolder, WASM_TARGET, folder, "skyglass.wasm");
  await run(await bindgenProgram("generate"), [
    module,
    into,
    ...(build === "shipped" ? ["--remove-name-section"] : []),
  ]);
}

/** All three draw the same samples. */
export type Build = "shipped" | "local" | "quick";

export const buildWasm = (build: Build) => buildBindings(build, PKG);

/** Brings the page's types up to date with the Rust ones, and leaves any module in pkg/ as it is. */
export async function buildTypes(): Promise<void> {
  const folder = resolve(root, targetFolder, "types");
  await buildBindings("unoptimised", folder);
  mkdirSync(PKG, { recursive: true });
  copyFileSync(join(folder, "skyglass.d.ts"), join(PKG, "skyglass.d.ts"));
}

export async function lintWasm(): Promise<void> {
  const toolchain = await wasmToolchain();
  await toolchain.cargo("clippy", [...WEB, "--tests", ...BUILDS.unoptimised.options, "--", "-D", "warnings"]);
}

/** Runs the tests marked `#[wasm_bindgen_test]` under Node. */
export async function testWasm(): Promise<void> {
  const runner = `target.${WASM_TARGET}.runner=[${JSON.stringify(await bindgenProgram("run-tests"))}]`;
  // The wasm shell has no tests of its own, and its exports would have the whole crate compiled.
  const features = ["--features", "getrandom/wasm_js"];
  await (await wasmToolchain()).cargo("test", [...features, ...BUILDS.unoptimised.options, "--config", runner]);
}
