// Finds, or installs, what compiles Rust to WebAssembly: the target's standard library and wasm-bindgen.

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { attempt, type Environment, installDebianPackages, isDebian, output, root, run, TaskError } from "./shell.ts";

export const WASM_TARGET = "wasm32-unknown-unknown";

type Subcommand = "build" | "test" | "clippy";

export interface WasmToolchain {
  /** Runs cargo on the library, with the wasm shell and for the wasm target. */
  cargo(subcommand: Subcommand, args: string[], environment?: Environment): void;
  /** Where cargo writes; it has a folder for each target. */
  targetFolder: string;
}

const CRATE = ["--locked", "--lib", "--target", WASM_TARGET, "--no-default-features", "--features", "web"];
export const targetFolder = process.env.CARGO_TARGET_DIR ?? join(root, "target");

/** Takes rustup's target where it can be had. SKYGLASS_TOOLCHAIN=debian asks for the other route. */
export function wasmToolchain(): WasmToolchain {
  if (!output("cargo", ["--version"])) throw new TaskError("Rust is missing. Install it from https://rustup.rs.");
  if (process.env.SKYGLASS_TOOLCHAIN !== "debian" && hasOrAddsTarget()) {
    return { targetFolder, cargo: (subcommand, args, env) => run("cargo", [subcommand, ...CRATE, ...args], env) };
  }
  if (isDebian) return debianToolchain();
  throw new TaskError(`Rust lacks the target ${WASM_TARGET}. Add it with rustup or with your system's packages.`);
}

function hasOrAddsTarget(): boolean {
  const library = output("rustc", ["--print", "target-libdir", "--target", WASM_TARGET]);
  return (library !== undefined && existsSync(library)) || attempt("rustup", ["target", "add", WASM_TARGET]);
}

/** Debian's compiler, which builds the standard library from source: for machines that cannot reach rustup's server. */
function debianToolchain(): WasmToolchain {
  installDebianPackages(["rustc-web", "cargo-web", "rust-web-src"]);
  const folder = join(targetFolder, "debian");
  const debian = {
    CARGO: "/usr/bin/cargo",
    CARGO_TARGET_DIR: folder,
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: wasmLinker(),
    RUSTC: "/usr/bin/rustc",
    RUSTC_BOOTSTRAP: "1",
  };
  return {
    targetFolder: folder,
    cargo(subcommand, args, environment) {
      if (subcommand === "clippy") installDebianPackages(["rust-web-clippy"]);
      // Plain `cargo clippy` would find rustup's clippy, which cannot read this compiler's libraries.
      const program = subcommand === "clippy" ? "/usr/bin/cargo-clippy" : debian.CARGO;
      run(program, [subcommand, "-Zbuild-std=std,panic_abort", ...CRATE, ...args], { ...debian, ...environment });
    },
  };
}

function wasmLinker(): string {
  const bundled = join(output("rustc", ["--print", "target-libdir"]) ?? "", "..", "bin", "rust-lld");
  if (existsSync(bundled)) return bundled;
  installDebianPackages(["rust-web-llvm"]);
  return "/usr/bin/rust-lld";
}

/** The path of one of wasm-bindgen's programs, at the version of the crate in Cargo.lock, which it must match. */
export function bindgenProgram(name: "wasm-bindgen" | "wasm-bindgen-test-runner"): string {
  const version = /name = "wasm-bindgen"\s+version = "(.+)"/.exec(readFileSync(join(root, "Cargo.lock"), "utf8"))?.[1];
  if (!version) throw new TaskError("Cargo.lock does not list wasm-bindgen. Restore it from version control.");
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "skyglass", `wasm-bindgen-${version}`);
  const program = join(folder, "bin", name);
  if (!output(program, ["--version"])) {
    // Unoptimised and without TLS, it builds in a fraction of the time and is still quick enough.
    const lean = ["--debug", "--no-default-features", "--bin", "wasm-bindgen", "--bin", "wasm-bindgen-test-runner"];
    run("cargo", ["install", "wasm-bindgen-cli", "--version", version, "--force", "--root", folder, ...lean], {
      CARGO_PROFILE_DEV_DEBUG: "false",
    });
  }
  return program;
}
