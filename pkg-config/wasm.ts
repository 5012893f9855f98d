// Builds the crate into pkg/: the WebAssembly module, its JavaScript bindings and their types.

import { join } from "node:path";
import { root, run, runPackage } from "./shell.ts";
import { bindgenProgram, WASM_TARGET, wasmToolchain } from "./toolchain.ts";

/** The module as rustc leaves it, with its bindings and their types. */
export function buildBindings(quick: boolean): void {
  const toolchain = wasmToolchain();
  toolchain.cargo("build", quick ? [] : ["--release"]);
  const compiled = join(toolchain.targetFolder, WASM_TARGET, quick ? "debug" : "release", "skyglass.wasm");
  const options = ["--target", "web", "--omit-default-module-path", "--out-dir", join(root, "pkg")];
  run(bindgenProgram("wasm-bindgen"), [compiled, ...options]);
}

/** A quick build skips link-time optimisation and wasm-opt. It draws the same samples, more slowly. */
export function buildWasm(quick: boolean): void {
  buildBindings(quick);
  // wasm-opt keeps floating-point arithmetic exact unless given --fast-math.
  if (!quick) runPackage("wasm-opt", ["-O2", "pkg/skyglass_bg.wasm", "--output", "pkg/skyglass_bg.wasm"]);
}

/** Runs the tests marked `#[wasm_bindgen_test]` under Node. */
export function testWasm(): void {
  const runner = bindgenProgram("wasm-bindgen-test-runner");
  wasmToolchain().cargo("test", ["--config", `target.${WASM_TARGET}.runner=[${JSON.stringify(runner)}]`]);
}
