// Reads what the user adds: files, folders and zip archives. Runs in the coordinator.

import {
  checkSize,
  chooseFiles,
  convertBeast,
  examine,
  type FileContent,
  type InputError,
  keepInputs,
  type LocusSpec,
  listPopulations,
  listSamples,
  unpack,
  type Warning,
} from "#core";
import { asBlob } from "./blobs.ts";
import { baseName, holdsVcf } from "./paths.ts";
import { asProblem } from "./problems.ts";

/** `files` are by their paths below the folder. */
export type Folder = { name: string; files: Map<string, File> };
export type Source = File | Folder;

export interface Findings {
  contents: [name: string, content: FileContent][];
  problems: InputError[];
  notes: Warning[];
  /** Run files are not kept here, but handed back to be opened. */
  runs: File[];
}

export type Bytes = Map<string, Uint8Array>;

/** The bytes of all but analysis and run files, by name. */
export const files: Bytes = new Map();

/** `besideVcf` says that a VCF file is being added too. */
export async function addSource(source: Source, besideVcf: boolean): Promise<Findings> {
  const findings: Findings = { contents: [], problems: [], notes: [], runs: [] };
  try {
    const { notes } = findings;
    const members = await (source instanceof File ? openFile(source, notes) : openFolder(source, notes));
    const kept = new Map([...files, ...members]);
    const hasVcf = besideVcf || holdsVcf(kept.keys());
    checkSize(`${source.name}, with the files added before`, sum([...kept.values()].map(({ length }) => length)));
    for (const [name, bytes] of members) addFile(name, bytes, hasVcf, findings);
  } catch (thrown) {
    findings.problems.push(asProblem(thrown));
  }
  return findings;
}

function addFile(name: string, bytes: Uint8Array, besideVcf: boolean, findings: Findings): void {
  try {
    const content = examine(name, bytes, besideVcf);
    if (content.kind === "run") findings.runs.push(new File([asBlob(bytes)], name));
    else findings.contents.push([name, content]);
    if (content.kind !== "analysis" && content.kind !== "run") files.set(name, bytes);
  } catch (thrown) {
    findings.problems.push(asProblem(thrown));
  }
}

/** Reads a BEAST file that has been added, and keeps its sequences and dates as files. */
export function convert(name: string) {
  const made: Bytes = new Map();
  const analysis = convertBeast(name, files, made);
  const contents = [...made].map(([own, bytes]): [string, FileContent] => [own, examine(own, bytes, false)]);
  for (const [own, bytes] of made) files.set(own, bytes);
  return { analysis, contents };
}

async function openFile(file: File, notes: Warning[]): Promise<Bytes> {
  checkSize(file.name, file.size);
  const [bytes, members] = [await bytesOf(file), new Map()];
  const archive = unpack(file.name, bytes, members);
  if (!archive) return new Map([[file.name, bytes]]);
  notes.push(...archive.notes);
  return inputsAmong(file.name, members, notes);
}

async function openFolder(folder: Folder, notes: Warning[]): Promise<Bytes> {
  const own = chooseFiles(folder.name, [...folder.files.keys()]);
  notes.push(...own.notes);
  const chosen = own.paths.flatMap((path) => folder.files.get(path) ?? []);
  checkSize(folder.name, sum(chosen.map(({ size }) => size)));
  const members: Bytes = new Map();
  for (const file of chosen) members.set(file.name, await bytesOf(file));
  return inputsAmong(folder.name, members, notes);
}

function inputsAmong(folder: string, members: Bytes, notes: Warning[]): Bytes {
  const inputs = keepInputs(folder, members);
  notes.push(...inputs.notes);
  const names = new Set(inputs.paths);
  return new Map([...members].filter(([name]) => names.has(name)));
}

async function bytesOf(file: File): Promise<Uint8Array> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    const remedy = "Check that it is still there and that you may open it";
    throw { place: file.name, cause: "it could not be read", remedy } satisfies InputError;
  }
}

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** Only the `named` files are copied into the core. */
export function samplesOf(locus: LocusSpec, named: (string | undefined)[], withOverview: boolean) {
  const wanted = new Set(named.map((name) => baseName(name)));
  return listSamples(locus, new Map([...files].filter(([name]) => wanted.has(name))), withOverview);
}

/** For each table that is a population map of a locus's samples, its populations. */
export function populationsOf(locus: LocusSpec, tables: string[]): [table: string, population: string][] {
  return tables.flatMap((table) => {
    try {
      return listPopulations(locus, files, table).map((name): [string, string] => [table, name]);
    } catch {
      return [];
    }
  });
}
