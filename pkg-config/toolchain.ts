// Finds, or installs, what lints Rust and compiles it to WebAssembly.

import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  attempt,
  type Environment,
  installDebianPackages,
  isDebian,
  once,
  output,
  root,
  run,
  TaskError,
} from "./shell.ts";

export const WASM_TARGET = "wasm32-unknown-unknown";

type Subcommand = "rustc" | "test" | "clippy";

export interface WasmToolchain {
  /** Runs cargo on the library, for the wasm target. */
  cargo(subcommand: Subcommand, args: string[], environment?: Environment): Promise<void>;
  /** The program that compiles as rustc does, and lints as well. */
  clippyDriver(): Promise<string>;
  /** Where cargo writes; it has a folder for each target. */
  targetFolder: string;
}

const CRATE = ["--locked", "--lib", "--target", WASM_TARGET, "--no-default-features"];
export const targetFolder = process.env.CARGO_TARGET_DIR ?? join(root, "target");

export async function addComponent(component: "clippy" | "rustfmt"): Promise<void> {
  const subcommand = component === "rustfmt" ? "fmt" : component;
  if (!output("cargo", [subcommand, "--version"])) await run("rustup", ["component", "add", component]);
}

export const wasmToolchain = once(findToolchain);

/** Takes rustup's target where it can be had. SKYGLASS_TOOLCHAIN=debian asks for the other route. */
async function findToolchain(): Promise<WasmToolchain> {
  if (!output("cargo", ["--version"])) throw new TaskError("Rust is missing. Install it from https://rustup.rs.");
  if (process.env.SKYGLASS_TOOLCHAIN !== "debian" && (await hasOrAddsTarget())) {
    return {
      targetFolder,
      cargo: (subcommand, args, environment) => run("cargo", [subcommand, ...CRATE, ...args], environment),
      clippyDriver: () => addComponent("clippy").then(() => "clippy-driver"),
    };
  }
  if (isDebian) return debianToolchain();
  throw new TaskError(`Rust lacks the target ${WASM_TARGET}. Add it with rustup or with your system's packages.`);
}

async function hasOrAddsTarget(): Promise<boolean> {
  const library = output("rustc", ["--print", "target-libdir", "--target", WASM_TARGET]);
  return (library !== undefined && existsSync(library)) || attempt("rustup", ["target", "add", WASM_TARGET]);
}

/** Debian's compiler, which builds the standard library from source: for machines that cannot reach rustup's server. */
async function debianToolchain(): Promise<WasmToolchain> {
  await installDebianPackages(["rustc-web", "cargo-web", "rust-web-src"]);
  const folder = join(targetFolder, "debian");
  const debian = {
    CARGO: "/usr/bin/cargo",
    CARGO_TARGET_DIR: folder,
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: await wasmLinker(),
    RUSTC: "/usr/bin/rustc",
    RUSTC_BOOTSTRAP: "1",
  };
  // The path would give rustup's clippy, which cannot read this compiler's libraries.
  const clippy = (program: string) => installDebianPackages(["rust-web-clippy"]).then(() => `/usr/bin/${program}`);
  return {
    targetFolder: folder,
    clippyDriver: () => clippy("clippy-driver"),
    async cargo(subcommand, args, environment) {
      const program = subcommand === "clippy" ? await clippy("cargo-clippy") : debian.CARGO;
      await run(program, [subcommand, "-Zbuild-std=std,panic_abort", ...CRATE, ...args], { ...debian, ...environment });
    },
  };
}

async function wasmLinker(): Promise<string> {
  const bundled = join(output("rustc", ["--print", "target-libdir"]) ?? "", "..", "bin", "rust-lld");
  if (existsSync(bundled)) return bundled;
  await installDebianPackages(["rust-web-llvm"]);
  return "/usr/bin/rust-lld";
}
