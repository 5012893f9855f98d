// A folder outside the checkout, in which a test runs programs as their user would.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base } from "@playwright/test";

export class Scratch {
  readonly folder = mkdtempSync(join(tmpdir(), "skyglass-"));

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  write(name: string, content: string | Buffer): void {
    writeFileSync(this.path(name), content);
  }

  /** Gives what the program printed. A failure's message has that too. */
  run(program: string, ...args: string[]): string {
    // An inner npm must not take the settings of the one that runs the tests.
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)/.test(name)));
    const options = { cwd: this.folder, env: { ...env, npm_config_local_prefix: undefined }, maxBuffer: 1 << 28 };
    try {
      return execFileSync(program, args, { ...options, encoding: "utf8", stdio: "pipe" });
    } catch (error) {
      throw new Error(`${error}\n${(error as { stdout?: string }).stdout?.slice(-2000)}`);
    }
  }
}

export const test = base.extend<{ scratch: Scratch }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  scratch: async ({}, use) => {
    const scratch = new Scratch();
    await use(scratch);
    rmSync(scratch.folder, { recursive: true });
  },
});
