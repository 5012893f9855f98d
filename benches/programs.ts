// Runs and times other programs: the command line, BEAST and the ESS estimator.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { SHARED } from "./shared.ts";

/** Debian's own, which sees python3-numpy. */
export const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";

export interface Timed {
  output: string;
  wallSeconds: number;
  /** User plus system, of all its threads and children. */
  cpuSeconds: number;
}

/** Node cannot ask for a child's CPU time, so bash does. */
export async function timed(words: string[], environment: Record<string, string> = {}, cwd?: string): Promise<Timed> {
  const env = { ...process.env, ...environment, LC_NUMERIC: "C", TIMEFORMAT: "\n%R %U %S" };
  const running = promisify(execFile)("bash", ["-c", 'time "$@"', "bash", ...words], { cwd, env, maxBuffer: 2 ** 28 });
  const { stdout, stderr } = await running.catch((error: Error & { stderr?: string }) => {
    throw new Error(error.stderr?.trim().split("\n").slice(-6, -1).join("\n") || error.message);
  });
  const [wall = NaN, user = NaN, system = NaN] = stderr.trim().split(/\s/).slice(-3).map(Number);
  return { output: stdout, wallSeconds: wall, cpuSeconds: user + system };
}

export async function peerScript(script: string, args: string[]): Promise<string> {
  return (await timed([PYTHON, "-B", join(SHARED, "peers", script), ...args])).output;
}

export function flags(values: Record<string, string | number>): string[] {
  return Object.entries(values).flatMap(([name, value]) => [`--${name}`, String(value)]);
}
