// The sheet of samples: whose it is, which are selected, and what its edits do to the analysis.

import { batch, computed, signal } from "@preact/signals";
import type { LocusSpec } from "#core";
import { edit, loci, refusal } from "./analysis.ts";
import { baseName, files } from "./files.ts";

export const isSheetOpen = signal(false);
export const chosenLocus = signal<number | undefined>(undefined);
/** While there are any, the sheet shows only these. */
export const selectedSamples = signal<readonly string[]>([]);

/** The place of the locus whose file a refusal names, or -1. */
export const refusedLocus = computed(() =>
  loci.value.findIndex(({ file }) => refusal.value?.place.startsWith(`${file},`)),
);

export const sheetLocus = computed(() => {
  const places = [
    chosenLocus.value ?? -1,
    refusedLocus.value,
    loci.value.findIndex(({ dates }) => dates !== undefined),
  ];
  return places.find((place) => place >= 0 && place < loci.value.length) ?? 0;
});

const contentOf = ({ file }: LocusSpec) => files.value.get(baseName(file));
export const isTree = (locus: LocusSpec) => contentOf(locus)?.kind === "tree";

function mayHave(locus: LocusSpec, name: string): boolean {
  const content = contentOf(locus);
  return content?.kind !== "alignment" || locus.counts !== undefined || content.names.includes(name);
}

/** Opens the sheet on these samples. `place` is a warning's, or a locus's place in the analysis. */
export function selectSamples(names: readonly string[], place: string | number): void {
  const find = (test: (locus: LocusSpec) => boolean) => loci.value.findIndex(test);
  const isNamed = ({ file }: LocusSpec) => place === file || String(place).startsWith(`${file},`);
  const places = typeof place === "number" ? [place] : [find(isNamed), find((locus) => mayHave(locus, names[0] ?? ""))];
  batch(() => {
    chosenLocus.value = places.find((at) => at >= 0);
    selectedSamples.value = names;
    isSheetOpen.value = true;
  });
}

/** Leaves samples out of one locus, or of all, or puts them back. */
export function setUsed(names: readonly string[], isUsed: boolean, only: number | undefined): void {
  const changed = new Set(names);
  const change = (locus: LocusSpec, place: number): LocusSpec => {
    if (isTree(locus) || (only !== undefined && only !== place)) return locus;
    const others = (locus.exclude ?? []).filter((name) => !changed.has(name));
    const exclude = isUsed ? others : [...others, ...names.filter((name) => mayHave(locus, name))];
    return { ...locus, exclude: exclude.length > 0 ? exclude : undefined };
  };
  edit({ locus: loci.value.map(change) });
}

/** One sample has one date, so a change serves all loci that are dated from the same source. */
export function editDating(source: string | undefined, changes: (locus: LocusSpec) => LocusSpec): void {
  edit({ locus: loci.value.map((locus) => (locus.dates === source ? { ...locus, ...changes(locus) } : locus)) });
}

/** An empty text gives the sample back the date that its file has. */
export function editDate(source: string | undefined, sample: string, date: string): void {
  editDating(source, (locus) => {
    const others = (locus.edited_dates ?? []).filter((edited) => edited.sample !== sample);
    const all = date.trim() && mayHave(locus, sample) ? [...others, { sample, date: date.trim() }] : others;
    return { edited_dates: all.length > 0 ? all : undefined };
  });
}

/** The settings for another source of dates. Those that chose within the old one lapse. */
export function datedFrom(locus: LocusSpec, dates: string | undefined): LocusSpec {
  if (dates === locus.dates) return {};
  const ofAnyDates = dates === undefined && { edited_dates: undefined, uncertain_dates: undefined };
  return { dates, date_field: undefined, date_column: undefined, ...ofAnyDates };
}
