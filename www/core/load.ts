// Compiles the Rust core once. Workers are sent the compiled module.

import init from "#core";
import wasmUrl from "#core/skyglass_bg.wasm?url";

async function wasmBytes(): Promise<ArrayBuffer> {
  // The single file carries the module inside it, gzipped and in base 64.
  const inlined = document.getElementById("core")?.textContent;
  if (inlined) {
    const gzipped = new Blob([Uint8Array.from(atob(inlined), (byte) => byte.charCodeAt(0))]);
    return new Response(gzipped.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  }
  const response = await fetch(wasmUrl);
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}`);
  return response.arrayBuffer();
}

/** Compiles the core and starts this thread's own instance, which only draws. */
export async function loadCore(): Promise<WebAssembly.Module> {
  const module = await WebAssembly.compile(await wasmBytes());
  await init({ module_or_path: module });
  return module;
}
