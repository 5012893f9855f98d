// Running other programs from the build scripts.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

export const isDebian = existsSync("/etc/os-release") && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"));

export type Environment = Record<string, string>;

/** A failure that the user can mend; shown without a stack trace. */
export class TaskError extends Error {}

/** Runs a program in the project's root, showing its output. Returns whether it succeeded. */
export function attempt(program: string, args: string[], environment: Environment = {}): boolean {
  console.error(`> ${[program, ...args].join(" ")}`);
  // npm's launchers are batch files on Windows, which only a shell can start.
  const shell = process.platform === "win32" && program === "npx";
  const env = { ...process.env, ...environment };
  return spawnSync(program, args, { cwd: root, env, shell, stdio: "inherit" }).status === 0;
}

export function run(program: string, args: string[], environment: Environment = {}): void {
  if (!attempt(program, args, environment)) throw new TaskError(`Failed: ${[program, ...args].join(" ")}`);
}

/** Runs a program of an installed npm package. */
export function runPackage(program: string, args: string[]): void {
  run("npx", ["--no", "--", program, ...args]);
}

/** What a program prints, or undefined if it is missing or fails. */
export function output(program: string, args: string[]): string | undefined {
  const result = spawnSync(program, args, { cwd: root, encoding: "utf8" });
  return result.status === 0 ? result.stdout.trim() : undefined;
}

export function findOnPath(program: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

/** Installs those Debian packages that are missing. It never removes one, and without root it only says what to run. */
export function installDebianPackages(packages: string[]): void {
  const missing = packages.filter((name) => !output("dpkg-query", ["--status", name])?.includes("ok installed"));
  if (missing.length === 0) return;
  const install = ["install", "--yes", "--no-remove", "--no-install-recommends", ...missing];
  if (process.getuid?.() !== 0) {
    throw new TaskError(`Run this, then try again:\n\n    sudo apt-get ${install.join(" ")}\n`);
  }
  // One unreachable source fails the update, though the others may hold all that is needed.
  attempt("apt-get", ["update", "--quiet"]);
  run("apt-get", install, { DEBIAN_FRONTEND: "noninteractive" });
}
