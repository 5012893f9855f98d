// The files that the user has added, and how each finds its place in the analysis.

import { batch, computed, signal } from "@preact/signals";
import type { Analysis, FileContent, InputError, LocusSpec, Truth, Warning } from "#core";
import type { Source } from "../core/files.ts";
import { baseName, holdsVcf } from "../core/paths.ts";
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

/** With a log among the files, it, the files of trees and any XML are another program's run. */
export const importedFiles = computed(() => {
  const named = (...kinds: FileContent["kind"][]) => [...files.value].filter(([, { kind }]) => kinds.includes(kind));
  return named("log").length > 0 ? named("log", "tree", "beast-xml").map(([name]) => name) : [];
});

export const unusedFiles = computed(() => [...files.value.keys()].filter((name) => !isUsed(name)));

/** Where the files came from, if not from the user. It lapses when they add one. */
export const origin = signal<{ example?: string; analysis?: Analysis; truth?: Truth }>({});

export { baseName };

/** The files that a locus names. */
export const namedFiles = ({ file, dates, counts, populations, reference, mask, partition = [] }: LocusSpec) => [
  file,
  populations,
  reference,
  mask,
  dates === "names" ? undefined : dates,
  counts === "none" ? undefined : counts,
  ...partition.map((part) => part.file),
];

const usedFiles = computed(() => new Set(loci.value.flatMap(namedFiles).map((name) => baseName(name))));
const isUsed = (name: string) =>
  usedFiles.value.has(name) || importedFiles.value.includes(name) || name === analysis.value.beast?.file;

interface Addition {
  data: Map<string, FileContent>;
  described?: Analysis;
  problems: InputError[];
  notes: Warning[];
  runs: File[];
}

/** Returns whether every file could be read, and the run files among them. */
export async function addFiles(chosen: Source[] | Promise<Source[]>): Promise<{ isWhole: boolean; runs: File[] }> {
  pendingAdditions.value++;
  const { data, described, problems, notes, runs } = await read(chosen);
  const table = described ? undefined : await tableOfDates(new Map([...files.value, ...data]));
  batch(() => {
    files.value = new Map([...files.value, ...data]);
    if (data.size > 0) origin.value = {};
    if (described) analysis.value = described;
    else if (data.size > 0) place(data, table);
    fileProblems.value = problems;
    fileNotes.value = notes;
    pendingAdditions.value--;
  });
  return { isWhole: problems.length === 0, runs };
}

/** Puts a whole set-up in place of the user's. The coordinator has its files already. */
export function adopt(contents: ReadonlyMap<string, FileContent>, set: Analysis, from: typeof origin.value): void {
  batch(() => {
    files.value = contents;
    analysis.value = set;
    origin.value = from;
    fileProblems.value = [];
    fileNotes.value = [];
  });
}

export async function clearFiles(): Promise<void> {
  await (await coordinator()).clearFiles();
  adopt(new Map(), {}, {});
}

/** The only table, unless it is plainly of populations. */
async function tableOfDates(all: ReadonlyMap<string, FileContent>): Promise<string | undefined> {
  const named = (wanted: string) => [...all].flatMap(([name, { kind }]) => (kind === wanted ? [name] : []));
  const [table, ...others] = named("table");
  const locus = named("alignment").map((file) => ({ file }));
  // Beside a file of many loci it is nearly always a population map.
  if (table === undefined || others.length > 0 || named("loci").length > 0) return undefined;
  // A table that cannot be read is kept for dates, whose reader then says what is wrong.
  if (locus.length === 0) return table;
  const found = await (await coordinator()).groupings({ locus }, table).catch(() => undefined);
  return found?.without_dates ? undefined : table;
}

async function read(chosen: Source[] | Promise<Source[]>): Promise<Addition> {
  const addition: Addition = { data: new Map(), problems: [], notes: [], runs: [] };
  try {
    const sources = await chosen;
    const hasVcf = holdsVcf(sources.map(({ name }) => name));
    for (const source of sources) {
      const { contents, problems, notes, runs } = await (await coordinator()).addSource(source, hasVcf);
      addition.runs.push(...runs);
      addition.problems.push(...problems);
      addition.notes.push(...notes);
      for (const [name, content] of contents) include(name, content, addition);
    }
    await convertBeastFile(addition);
  } catch (thrown) {
    addition.problems.push(thrown instanceof DOMException ? UNREADABLE_FOLDER : asProblem(thrown));
  }
  return addition;
}

/** A template waits among the unused files until an alignment is added. */
async function convertBeastFile(addition: Addition): Promise<void> {
  const named = (all: ReadonlyMap<string, FileContent>, wanted: FileContent["kind"]) =>
    [...all].flatMap(([name, { kind }]) => (kind === wanted ? [name] : []));
  const hasSequences = named(addition.data, "alignment").length > 0 && loci.value.length === 0;
  const [name, ...others] = [
    ...named(addition.data, "beast-xml"),
    ...(hasSequences ? named(files.value, "beast-xml") : []),
  ];
  if (name === undefined || addition.described) return;
  for (const place of others) addition.notes.push({ place, message: `Only ${name} was read. Add one at a time.` });
  const { analysis: described, contents } = await (await coordinator()).convert(name);
  for (const [own, content] of contents) include(own, content, addition);
  include(name, { kind: "analysis", analysis: described }, addition);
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

export const isLocusData = (content?: FileContent) => ["alignment", "loci", "tree"].includes(content?.kind ?? "");

/** Makes a locus of each new alignment or tree. `table` dates the loci that have no dates, if it or they are new. */
function place(added: Map<string, FileContent>, table: string | undefined): void {
  const unplaced = [...added.keys()].filter((name) => !isUsed(name));
  const dated = (locus: LocusSpec): LocusSpec => ({ ...locus, dates: locus.dates ?? table });
  const kept = loci.value.filter(({ file }) => !importedFiles.value.includes(baseName(file)));
  const earlier = table !== undefined && unplaced.includes(table) ? kept.map(dated) : kept;
  const fresh = unplaced.filter((name) => isLocusData(added.get(name))).map((file) => dated({ file }));
  edit({ locus: [...earlier, ...fresh].map((locus) => (isVcf(locus) ? withCompanions(locus, unplaced) : locus)) });
}

export function isVcf({ file }: LocusSpec): boolean {
  const content = files.value.get(baseName(file));
  return content?.kind === "loci" && content.is_vcf;
}

/** Gives a VCF file a reference and a mask, if it or they are `fresh`. */
function withCompanions(locus: LocusSpec, fresh: string[]): LocusSpec {
  const names = fresh.includes(baseName(locus.file)) ? [...files.value.keys()] : fresh;
  const find = (kind: FileContent["kind"]) => names.find((name) => files.value.get(name)?.kind === kind);
  return { ...locus, reference: locus.reference ?? find("reference"), mask: locus.mask ?? find("mask") };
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
  await (await coordinator()).removeFile(name);
}
