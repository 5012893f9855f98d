// The files that the user has added, and how each finds its place in the analysis.

import { batch, computed, signal } from "@preact/signals";
import type { Analysis, FileContent, InputError, LocusSpec, Warning } from "#core";
import type { Source } from "../core/files.ts";
import { baseName } from "../core/paths.ts";
import { asProblem } from "../core/problems.ts";
import { coordinator } from "../core/workers.ts";
import { analysis, edit, loci } from "./analysis.ts";

/** Alignments, trees and tables by name. Their bytes stay with the coordinator. */
export const files = signal<ReadonlyMap<string, FileContent>>(new Map());

/** What went wrong, and what is worth knowing, about the files added last. */
export const fileProblems = signal<InputError[]>([]);
export const fileNotes = signal<Warning[]>([]);

/** How many additions are being read. */
export const pendingAdditions = signal(0);

export const tables = computed(() => [...files.value].filter(([, { kind }]) => kind === "table").map(([name]) => name));

export const unusedFiles = computed(() => [...files.value.keys()].filter((name) => !isUsed(name)));

export { baseName };

const usedFiles = computed(() => new Set(loci.value.flatMap(({ file, dates }) => [baseName(file), baseName(dates)])));
const isUsed = (name: string) => usedFiles.value.has(name);

interface Addition {
  data: Map<string, FileContent>;
  described?: Analysis;
  problems: InputError[];
  notes: Warning[];
}

/** Returns whether every file could be read. */
export async function addFiles(chosen: Source[] | Promise<Source[]>): Promise<boolean> {
  pendingAdditions.value++;
  const { data, described, problems, notes } = await read(chosen);
  batch(() => {
    files.value = new Map([...files.value, ...data]);
    if (described) analysis.value = described;
    else place(data);
    fileProblems.value = problems;
    fileNotes.value = notes;
    pendingAdditions.value--;
  });
  return problems.length === 0;
}

async function read(chosen: Source[] | Promise<Source[]>): Promise<Addition> {
  const addition: Addition = { data: new Map(), problems: [], notes: [] };
  try {
    for (const source of await chosen) {
      const { contents, problems, notes } = await (await coordinator).addSource(source);
      addition.problems.push(...problems);
      addition.notes.push(...notes);
      for (const [name, content] of contents) include(name, content, addition);
    }
  } catch (thrown) {
    addition.problems.push(thrown instanceof DOMException ? UNREADABLE_FOLDER : asProblem(thrown));
  }
  return addition;
}

const UNREADABLE_FOLDER: InputError = {
  place: "The folder",
  cause: "the browser could not read it after the drop",
  remedy: "Choose it with “Add a folder”, or add a zip of it",
};

function include(name: string, content: FileContent, addition: Addition): void {
  const note = (message: string) => addition.notes.push({ place: name, message });
  if (content.kind === "analysis") {
    if (addition.described || loci.value.length > 0) note("It replaced the earlier loci and settings.");
    addition.described = content.analysis;
  } else {
    if (files.value.has(name) || addition.data.has(name)) {
      note("It replaced the earlier file of this name. To use both, rename one.");
    }
    addition.data.set(name, content);
  }
}

export const isLocusData = (content?: FileContent) => content?.kind === "alignment" || content?.kind === "tree";

/** Makes a locus of each new alignment or tree. A lone table dates the loci that have no dates, if it or they are new. */
function place(added: Map<string, FileContent>): void {
  const unplaced = [...added.keys()].filter((name) => !isUsed(name));
  const table = tables.value.length === 1 ? tables.value[0] : undefined;
  const dated = (locus: LocusSpec): LocusSpec => ({ ...locus, dates: locus.dates ?? table });
  const earlier = table !== undefined && unplaced.includes(table) ? loci.value.map(dated) : loci.value;
  const fresh = unplaced.filter((name) => isLocusData(added.get(name))).map((file) => dated({ file }));
  edit({ locus: [...earlier, ...fresh] });
}

export function addLocus(file: string): void {
  edit({ locus: [...loci.value, { file }] });
}

export function removeLocus(index: number): void {
  const name = baseName(loci.value[index]?.file);
  edit({ locus: loci.value.filter((_, at) => at !== index) });
  if (!isUsed(name)) void removeFile(name);
}

export async function removeFile(name: string): Promise<void> {
  files.value = new Map([...files.value].filter(([other]) => other !== name));
  await (await coordinator).removeFile(name);
}
