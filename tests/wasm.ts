// Runs the crate's tests marked `wasm_bindgen_test`, from the folder that holds their module and its bindings.
// It takes the place of wasm-bindgen's runner, which takes far longer to compile than these tests take to run.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** The harness of the crate wasm-bindgen-test. */
interface Bindings {
  initSync(options: { module: Buffer }): Record<string, unknown>;
  WasmBindgenTestContext: new (isBenchmark: boolean) => { run(tests: unknown[]): Promise<boolean> };
}

// The harness calls these.
Object.assign(globalThis, { __wbg_test_invoke: (test: () => void) => test(), __wbgtest_og_console_log: console.log });

const folder = process.argv[2] ?? ".";
const bindings: Bindings = await import(pathToFileURL(join(folder, "skyglass.js")).href);
const exported = bindings.initSync({ module: readFileSync(join(folder, "skyglass_bg.wasm")) });
const tests = Object.entries(exported).flatMap(([name, test]) => (name.startsWith("__wbgt_") ? [test] : []));
if (tests.length === 0) throw new Error("the module has no tests");

// A harness that never answers must not pass.
process.exitCode = 1;
if (await new bindings.WasmBindgenTestContext(false).run(tests)) process.exitCode = 0;
