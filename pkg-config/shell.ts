// Running other programs from the build scripts.

import { AsyncLocalStorage } from "node:async_hooks";
import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

export const isDebian = existsSync("/etc/os-release") && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"));

export type Environment = Record<string, string>;
export type Jobs = Record<string, () => Promise<unknown>>;

/** A failure that the user can mend; shown without a stack trace. */
export class TaskError extends Error {}

/** The name of the job under way, while several run at once. */
const job = new AsyncLocalStorage<string>();
const background = new AsyncLocalStorage<true>();

/** Runs jobs at once, with each one's name before the lines that it prints. All run to their end, though one fails. */
export async function together(jobs: Jobs): Promise<void> {
  const isAlone = Object.keys(jobs).length === 1;
  const started = Object.entries(jobs).map(([name, work]) =>
    isAlone ? work() : job.run(job.getStore() ?? name, work),
  );
  const failures = (await Promise.allSettled(started)).flatMap((end) => (end.status === "rejected" ? end.reason : []));
  const unexpected = failures.find((failure) => !(failure instanceof TaskError));
  if (unexpected) throw unexpected;
  if (failures.length > 0) throw new TaskError([...new Set(failures.map(({ message }) => message))].join("\n"));
}

/** Runs `work` with its programs at a low priority, so that they take the time that other jobs leave. */
export function inBackground<T>(work: () => Promise<T>): Promise<T> {
  return background.run(true, work);
}

/** Makes `work` start at its first call, and all calls wait for that. */
export function once<T>(work: () => Promise<T>): () => Promise<T> {
  let started: Promise<T> | undefined;
  return () => (started ??= work());
}

/** Makes calls of `work` wait for each other, whichever jobs they come from. */
function oneAtATime<Args extends unknown[], T>(work: (...args: Args) => Promise<T>) {
  let previous: Promise<unknown> = Promise.resolve();
  return (...args: Args): Promise<T> => {
    const result = previous.then(() => work(...args));
    previous = result.catch(() => {});
    return result;
  };
}

/** Runs a program in the project's root, showing its output. Returns whether it succeeded. */
export function attempt(program: string, args: string[], environment: Environment = {}): Promise<boolean> {
  const name = job.getStore();
  const label = name ? `[${name}] ` : "";
  console.error(`${label}> ${[program, ...args].join(" ")}`);
  // npm's launchers are batch files on Windows, which only a shell can start.
  const shell = process.platform === "win32" && program === "npx";
  const env = { ...process.env, ...environment };
  const child = spawn(program, args, { cwd: root, env, shell, stdio: name ? ["ignore", "pipe", "pipe"] : "inherit" });
  if (child.pid && background.getStore()) lowerPriority(child.pid);
  if (child.stdout) createInterface(child.stdout).on("line", (line) => console.log(label + line));
  if (child.stderr) createInterface(child.stderr).on("line", (line) => console.error(label + line));
  return new Promise((resolve) => {
    child.on("error", () => resolve(false));
    child.on("close", (status) => resolve(status === 0));
  });
}

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The program has ended, or its priority is lower already.
  }
}

export async function run(program: string, args: string[], environment: Environment = {}): Promise<void> {
  if (!(await attempt(program, args, environment))) throw new TaskError(`Failed: ${[program, ...args].join(" ")}`);
}

/** Runs a program of an installed npm package. */
export function runPackage(program: string, args: string[]): Promise<void> {
  return run("npx", ["--no", "--", program, ...args]);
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
export const installDebianPackages = oneAtATime(async (packages: string[]): Promise<void> => {
  const missing = packages.filter((name) => !output("dpkg-query", ["--status", name])?.includes("ok installed"));
  if (missing.length === 0) return;
  const install = ["install", "--yes", "--no-remove", "--no-install-recommends", ...missing];
  if (process.getuid?.() !== 0) {
    throw new TaskError(`Run this, then try again:\n\n    sudo apt-get ${install.join(" ")}\n`);
  }
  // One unreachable source fails the update, though the others may hold all that is needed.
  await attempt("apt-get", ["update", "--quiet"]);
  await run("apt-get", install, { DEBIAN_FRONTEND: "noninteractive" });
});
