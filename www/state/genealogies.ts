// The sample of genealogies that post-processing asks its questions of.

import { batch, signal } from "@preact/signals";
import type { Remote } from "comlink";
import type { FileKind, InputError, Question, SourceNote, SourceSpec } from "#core";
import type { GenealogiesApi } from "../core/genealogies.worker.ts";
import GenealogiesWorker from "../core/genealogies.worker.ts?worker&inline";
import { asProblem } from "../core/problems.ts";
import { connect, coordinator } from "../core/workers.ts";

export const question = signal<Question>("size");
export const kinds = signal<ReadonlyMap<string, FileKind>>(new Map());
export const spec = signal<SourceSpec>({});
/** Of the genealogies that the Worker holds, with what they were drawn from. */
export const drawn = signal<(SourceNote & { spec: SourceSpec }) | undefined>(undefined);
/** What an example was simulated under. */
export const truth = signal<string | undefined>(undefined);
export const isDrawing = signal(false);
export const sourceProblem = signal<InputError | undefined>(undefined);

let remote: Promise<Remote<GenealogiesApi>> | undefined;

export function genealogist(): Promise<Remote<GenealogiesApi>> {
  remote ??= connect<GenealogiesApi>(new GenealogiesWorker());
  return remote;
}

export const filesOfKind = (...wanted: FileKind[]) =>
  [...kinds.value].flatMap(([name, kind]) => (wanted.includes(kind) ? [name] : []));

async function working(work: (worker: Remote<GenealogiesApi>) => Promise<void>): Promise<void> {
  isDrawing.value = true;
  sourceProblem.value = undefined;
  await genealogist()
    .then(work)
    .catch((thrown) => {
      sourceProblem.value = asProblem(thrown);
    });
  isDrawing.value = false;
}

export function draw(): Promise<void> {
  const chosen = spec.value;
  drawn.value = undefined;
  return working(async (worker) => {
    drawn.value = { ...(await worker.draw(chosen)), spec: chosen };
  });
}

/** The last of the added files that could be a source becomes it. Trees with a log are a run's. */
export async function addGenealogyFiles(files: File[]): Promise<void> {
  const before = spec.value;
  await working(async (worker) => {
    kinds.value = await worker.add(files);
    const added = (...wanted: FileKind[]) =>
      filesOfKind(...wanted).findLast((name) => files.some((file) => file.name === name));
    const [file, log] = [added("run", "tree", "alignment", "unknown"), added("trace")];
    if (file) truth.value = undefined;
    const kind = file && kinds.value.get(file);
    if (log) spec.value = { kind: "trees", file: file ?? before.file, log };
    else if (kind === "tree")
      spec.value = { kind: /\.trees(\.gz)?$/.test(file ?? "") ? "trees" : "mutation-tree", file };
    else if (file) spec.value = { kind: kind === "run" ? "run" : "alignment", file };
  });
  // Mutations need θ first.
  if (spec.value !== before && (spec.value.kind === "run" || spec.value.kind === "trees")) await draw();
}

export async function takeShownRun(): Promise<void> {
  const file = await (await coordinator()).file("run.skyglass");
  if (file) await addGenealogyFiles([new File([file], "run.skyglass")]);
}

export async function tryQuestion(asked: Question): Promise<void> {
  drawn.value = undefined;
  await working(async (worker) => {
    const example = await worker.example(asked);
    batch(() => {
      [question.value, kinds.value, spec.value, truth.value] = [asked, example.kinds, example.spec, example.truth];
    });
  });
  await draw();
}
