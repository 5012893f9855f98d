// The ways in: the user's files, an example, a simulation, or a link.

import { batch } from "@preact/signals";
import { type InputError, preset, type Scenario, settingsSince, withSettings } from "#core";
import type { Source } from "../core/files.ts";
import { coordinator, core } from "../core/workers.ts";
import { EXAMPLES, type Example, filesOf, TUTORIALS } from "../examples/index.ts";
import { analysis } from "./analysis.ts";
import { addFiles, adopt, clearFiles, fileNotes, namedFiles, origin } from "./files.ts";
import { attempt, phase, report, shownRun } from "./result.ts";
import { openRunFile, run } from "./run.ts";

export async function addSources(sources: Source[] | Promise<Source[]>): Promise<void> {
  for (const file of (await addFiles(sources)).runs) await openRunFile(file);
}

/** Back to the first screen. Runs stay in the list of past ones. */
export async function startOver(): Promise<void> {
  await clearFiles();
  batch(() => {
    phase.value = "idle";
    report.value = undefined;
    shownRun.value = undefined;
  });
}

export async function loadSimulation(scenario: Scenario): Promise<void> {
  const { contents, analysis: ready, truth } = await (await coordinator()).simulate(scenario);
  adopt(contents, ready, { truth });
}

async function loadExample(example: Example): Promise<void> {
  await core;
  await clearFiles();
  if (example.seed === undefined) await addFiles(filesOf(example));
  else await loadSimulation({ ...preset(example.id), seed: example.seed });
  origin.value = { ...origin.value, example: example.id, analysis: analysis.value };
  if (TUTORIALS.includes(example)) {
    fileNotes.value = [{ place: "hcv.nexus", message: "The tutorial’s settings are in place. Add its file to go on." }];
  }
}

export async function tryExample(example: Example): Promise<void> {
  if ((await attempt(() => loadExample(example))) && EXAMPLES.includes(example)) await run();
}

/** To this example with the present settings; undefined if the files are not an example's. */
export function linkToExample(): string | undefined {
  const { example, analysis: base } = origin.value;
  const settings = base && settingsSince(analysis.value, base);
  if (example === undefined || !settings) return undefined;
  return new URL(`#${new URLSearchParams([["example", example], ...settings])}`, location.href.replace(/[?#].*/, ""))
    .href;
}

async function fetchBeside(path: string, base: string): Promise<[File, string]> {
  const refusal = (cause: string, remedy: string): InputError => ({ place: path, cause, remedy });
  const address = URL.canParse(path, base) ? new URL(path, base) : undefined;
  if (!address || location.protocol === "file:" || address.origin !== location.origin) {
    throw refusal(
      "a link may name only files on the site that serves this page",
      "Put them beside it, or add them by hand",
    );
  }
  const response = await fetch(address, { redirect: "error" }).catch(() => undefined);
  if (!response?.ok) throw refusal(`the site did not give it (${response?.status ?? "no answer"})`, "Check the link");
  return [new File([await response.blob()], path.split("/").pop() ?? path), address.href];
}

async function loadHosted(path: string): Promise<void> {
  const [described, address] = await fetchBeside(path, location.href);
  await clearFiles();
  if (!(await addFiles([described])).isWhole) return;
  const named = (analysis.value.locus ?? []).flatMap(namedFiles);
  const fetched = [...new Set(named)].flatMap((name) => (name ? [fetchBeside(name, address)] : []));
  await addFiles((await Promise.all(fetched)).map(([file]) => file));
}

/** `#example=growth` or `#analysis=lesson/a.toml`, then any settings, such as `&run.seed=1`. `?` serves as well. */
export async function followLink(): Promise<void> {
  const entries = [location.search, location.hash].flatMap((text) => [...new URLSearchParams(text.slice(1))]);
  const { example, analysis: hosted } = Object.fromEntries(entries);
  await attempt(async () => {
    const known = [...EXAMPLES, ...TUTORIALS];
    const chosen = known.find(({ id }) => id === example);
    if (chosen) await loadExample(chosen);
    else if (example !== undefined) {
      const remedy = `Choose from ${known.map(({ id }) => id).join(", ")}`;
      throw { place: "The link", cause: `there is no example “${example}”`, remedy } satisfies InputError;
    } else if (hosted !== undefined) await loadHosted(hosted);
    else return;
    const settings = entries.filter(([key]) => key.includes("."));
    if (settings.length > 0) analysis.value = withSettings(analysis.value, settings);
  });
}
