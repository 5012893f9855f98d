// Compiles the Rust core once. Workers are sent the compiled module.

import init, { type InputError } from "#core";
import wasmUrl from "#core/skyglass_bg.wasm?url";
import { fromBase64 } from "./base64.ts";

/** The smallest module that uses SIMD: one function, which returns a vector of zeros. */
const SIMD_PROBE = Uint8Array.of(
  ...[0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0],
  ...[10, 8, 1, 6, 0, 65, 0, 253, 15, 11],
);

const TOO_OLD: InputError = {
  place: "This browser",
  cause: "it lacks WebAssembly with SIMD, which Skyglass needs, or has it switched off",
  remedy: "Use Chrome or Edge 120, Firefox 121, Safari 17.2, or a later one",
};

async function wasmBytes(): Promise<ArrayBuffer> {
  // The single file carries the module inside it, gzipped and in base 64.
  const inlined = document.getElementById("core")?.textContent;
  if (inlined) {
    const gzipped = new Blob([fromBase64(inlined)]);
    return new Response(gzipped.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  }
  const response = await fetch(wasmUrl);
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}`);
  return response.arrayBuffer();
}

/** Compiles the core and starts this thread's own instance, which only draws. */
export async function loadCore(): Promise<WebAssembly.Module> {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(SIMD_PROBE)) throw TOO_OLD;
  const module = await WebAssembly.compile(await wasmBytes());
  await init({ module_or_path: module });
  return module;
}
