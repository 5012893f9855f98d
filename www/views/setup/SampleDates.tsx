// The samples' dates as they were read, and the choices that settle ambiguous ones.

import { useEffect, useState } from "preact/hooks";
import type { DateList, LocusSpec } from "#core";
import { coordinator } from "../../core/workers.ts";
import { edit, loci, refusal, resolved } from "../../state/analysis.ts";
import { baseName, files } from "../../state/files.ts";
import { isActive } from "../../state/result.ts";
import { Choice } from "../fields/Choice.tsx";

const READINGS: [key: keyof LocusSpec, label: string, setting: LocusSpec][] = [
  ["date_order", "Day first: 04/03 is 4 March", { date_order: "day-first" }],
  ["date_order", "Month first: 04/03 is 3 April", { date_order: "month-first" }],
  ["date_direction", "They are calendar dates", { date_direction: "calendar" }],
  ["date_direction", "They are ages before present", { date_direction: "before-present" }],
];

/** A button for each value of a key that the refusal's remedy names. It serves all loci dated from the same source. */
export function DateReadings() {
  const { place = "", remedy = "" } = refusal.value ?? {};
  const source = loci.value.find(({ file }) => place.startsWith(`${file},`))?.dates;
  const offered = READINGS.filter(([key]) => source !== undefined && remedy.includes(key));
  const settle = (setting: LocusSpec) =>
    edit({ locus: loci.value.map((locus) => (locus.dates === source ? { ...locus, ...setting } : locus)) });
  if (offered.length === 0) return null;
  return (
    <div class="readings">
      {offered.map(([, label, setting]) => (
        <button key={label} type="button" disabled={isActive.value} onClick={() => settle(setting)}>
          {label}
        </button>
      ))}
    </div>
  );
}

function useDates({ file, dates, date_order, date_direction }: LocusSpec): DateList | undefined {
  const [list, setList] = useState<DateList>();
  const added = files.value;
  useEffect(() => {
    let isWanted = added.size > 0;
    void coordinator()
      .then((remote) => remote.datesOf({ file, dates, date_order, date_direction }))
      .then((found) => isWanted && setList(found));
    return () => {
      isWanted = false;
    };
  }, [file, dates, date_order, date_direction, added]);
  return list;
}

export function SampleDates() {
  const [chosen, setChosen] = useState<number>();
  const nameOf = (index: number) => resolved.value?.analysis.locus?.[index]?.name ?? baseName(loci.value[index]?.file);
  const dated = loci.value.flatMap(({ dates }, index) => (dates ? [[index, nameOf(index)] as const] : []));
  const [index, name] = dated.find(([at]) => at === chosen) ?? dated[0] ?? [-1, ""];
  const list = useDates(loci.value[index] ?? {});
  if (!list || index < 0) return null;
  return (
    <details class="sample-dates">
      <summary>
        Dates read for {name}: {list.earliest} to {list.latest}
      </summary>
      {dated.length > 1 && <Choice label="Locus shown" options={dated} value={index} onChange={setChosen} />}
      <div class="scrolls">
        <table>
          <thead>
            <tr>
              <th scope="col">Sample</th>
              <th scope="col">Written</th>
              <th scope="col">Read as</th>
            </tr>
          </thead>
          <tbody>
            {list.rows.map(([sample, written, read]) => (
              <tr key={sample}>
                <td>{sample}</td>
                <td>{written}</td>
                <td>{read}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </details>
  );
}
