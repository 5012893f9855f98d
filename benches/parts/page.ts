// What a user waits for: the built page's first curve and longest task, and whole runs on the command line.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../pkg-config/shell.ts";
import { analysisPath, readCase } from "../cases.ts";
import { inChromium } from "../chromium.ts";
import { flags, timed } from "../programs.ts";
import type { Recorder } from "../recorder.ts";
import type { PageResult } from "../results.ts";
import { SHARED } from "../shared.ts";

/** Chromium's trace format; times are in microseconds. */
interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  ts: number;
  dur?: number;
  tdur?: number;
}

const SINGLE_FILE = join(root, "dist", "skyglass.html");
const PAGE_SECONDS = 8;
/** The tutorial as a class runs it, with nothing but the rate. */
const TUTORIAL = [join(SHARED, "data", "hcv", "hcv.nexus"), "--rate", "7.9e-4"];
const BIRTH_DEATH_SEEDS = 3;
const STOP_LIMIT_SECONDS = 300;

function watchPage(name: string, seed: number, seconds: number): Promise<PageResult> {
  const { analysis, files } = readCase(name);
  const limited = analysis.replace("[run]", `[run]\nseed = ${seed}\nmax_seconds = ${seconds}`);
  const uploads = Object.entries({ ...files, "analysis.toml": limited }).map(([name, text]) => ({
    name,
    mimeType: "text/plain",
    buffer: Buffer.from(text),
  }));
  return inChromium("probe", pathToFileURL(SINGLE_FILE).href, async (page, browser) => {
    await page.getByLabel("Add files").setInputFiles(uploads);
    await page
      .getByRole("status")
      .filter({ hasText: /^Ready/ })
      .waitFor();
    const run = await page.getByRole("button", { name: "Run", exact: true }).elementHandle();
    // The Long Tasks API would tell only of tasks over 50 ms.
    await browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline", "blink.user_timing"] });
    const firstCurveSeconds = await page.evaluate((run) => benchProbe(run as HTMLElement), run);
    const tasks = tasksOfRun(JSON.parse((await browser.stopTracing()).toString()).traceEvents);
    const longest = (clock: "dur" | "tdur") => tasks.reduce((most, task) => Math.max(most, task[clock] ?? 0), 0) / 1000;
    const fileBytes = statSync(SINGLE_FILE).size;
    return { name, fileBytes, firstCurveSeconds, longestTaskMs: longest("dur"), longestTaskCpuMs: longest("tdur") };
  });
}

/** The main thread's tasks between the probe's two marks. */
function tasksOfRun(events: TraceEvent[]): TraceEvent[] {
  const [start, end] = ["run-start", "run-end"].map((mark) => events.find(({ name }) => name === mark));
  if (!start || !end) throw new Error("the trace does not cover the run");
  const onMainThread = events.filter(
    ({ name, pid, tid }) => name === "RunTask" && pid === start.pid && tid === start.tid,
  );
  const tasks = onMainThread.filter(({ ts, dur = 0 }) => ts + dur >= start.ts && ts <= end.ts);
  if (tasks.length === 0) throw new Error("the trace holds no task of the main thread");
  return tasks;
}

export async function page(recorder: Recorder): Promise<void> {
  const { cases, seeds, scale } = recorder.settings;
  for (const seed of seeds) {
    for (const name of cases)
      await recorder.measure("page", `${name} seed ${seed}`, () => watchPage(name, seed, PAGE_SECONDS * scale));
  }
}

export async function stop(recorder: Recorder): Promise<void> {
  const { seeds, scale, baseline, program: ours } = recorder.settings;
  for (const [index, seed] of seeds.entries()) {
    const runs = [{ name: "hcv-defaults", program: ours, inputs: TUTORIAL }];
    if (baseline) runs.push({ name: "hcv-defaults-baseline", program: baseline, inputs: TUTORIAL });
    if (index < BIRTH_DEATH_SEEDS) runs.push({ name: "hcv-bdsky", program: ours, inputs: [analysisPath("hcv-bdsky")] });
    for (const { name, program, inputs } of runs) {
      await recorder.measure("stop", `${name} seed ${seed}`, async (out) => {
        const options = flags({ seed, "max-seconds": STOP_LIMIT_SECONDS * scale, out });
        const { wallSeconds, cpuSeconds } = await timed([program, "run", ...inputs, ...options]);
        const { converged, sweeps } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
        return { name, seed, wallSeconds, cpuSeconds, converged, sweeps };
      });
    }
  }
}
