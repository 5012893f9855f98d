// Buttons that take up the dates a file offers, and that settle what dates leave open.

import type { DateChoice, LocusSpec } from "#core";
import { editLoci, loci, refusal, resolved } from "../../state/analysis.ts";
import { isActive } from "../../state/result.ts";
import { editDating, refusedLocus, selectSamples } from "../../state/samples.ts";
import { useSheet } from "./useSheet.ts";

const READINGS: [key: keyof LocusSpec, label: string, setting: LocusSpec][] = [
  ["date_order", "Day first: 04/03 is 4 March", { date_order: "day-first" }],
  ["date_order", "Month first: 04/03 is 3 April", { date_order: "month-first" }],
  ["date_direction", "They are calendar dates", { date_direction: "calendar" }],
  ["date_direction", "They are ages before present", { date_direction: "before-present" }],
];

type Offer = [label: string, act: () => void];

export const labelOf = ({ label, examples }: DateChoice) => `${label[0]?.toUpperCase()}${label.slice(1)}: ${examples}`;
export const settingOf = ({ date_field, date_column }: DateChoice): LocusSpec => ({ date_field, date_column });

export function DateChoices() {
  const place = refusedLocus.value;
  const locus = loci.value[place] ?? {};
  const remedy = locus.dates === undefined ? "" : (refusal.value?.remedy ?? "");
  const sheet = useSheet(remedy ? locus : undefined, false)?.sheet;
  const settle = (setting: LocusSpec) => () => editDating(locus.dates, () => setting);
  const offers = READINGS.filter(([key]) => remedy.includes(key)).map(
    ([, label, setting]): Offer => [label, settle(setting)],
  );
  if (sheet && sheet.tied > 1) {
    offers.push(
      ...sheet.choices.slice(0, sheet.tied).map((choice): Offer => [labelOf(choice), settle(settingOf(choice))]),
    );
  }
  const undated = sheet?.dates ? sheet.rows.filter(({ name, read }) => !read && !locus.exclude?.includes(name)) : [];
  if (undated.length > 0) {
    const names = undated.map(({ name }) => name);
    offers.push([`Show the samples without a date (${names.length})`, () => selectSamples(names, place)]);
  }
  const unused = new Map(refusal.value ? [] : resolved.value?.date_offers);
  if (unused.size > 0) {
    const take = () => {
      const sources = new Map(loci.value.map((own, at) => [own, unused.get(at)]));
      editLoci([...unused.keys()], (own) => ({ dates: sources.get(own) }));
    };
    offers.push([[...unused.values()].includes("names") ? "Use the dates in the names" : "Use the file’s dates", take]);
  }
  if (offers.length === 0) return null;
  return (
    <div class="readings">
      {offers.map(([label, act]) => (
        <button key={label} type="button" disabled={isActive.value} onClick={act}>
          {label}
        </button>
      ))}
    </div>
  );
}
