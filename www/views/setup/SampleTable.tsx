// The sheet of samples. It sorts and filters, edits a date and leaves samples out.

import { useState } from "preact/hooks";
import type { LocusSpec, SampleRow } from "#core";
import { loci, resolved } from "../../state/analysis.ts";
import { isActive } from "../../state/result.ts";
import { editDate, isTree, selectedSamples, setUsed } from "../../state/samples.ts";
import { usePages } from "../parts/usePages.tsx";

const PAGE = 100;

interface Column {
  title: string;
  /** To sort by. Rows without a value come last. */
  value: (row: SampleRow) => string | number | undefined;
  text: (row: SampleRow) => string;
}

const WRITTEN = "Date as written";
const byName = new Intl.Collator("en", { numeric: true });

function columnsOf(residuals: ReadonlyMap<string, number>): Column[] {
  const words = (title: string, key: "name" | "written" | "population"): Column => ({
    title,
    value: (row) => row[key] || undefined,
    text: (row) => row[key],
  });
  return [
    words("Sample", "name"),
    words(WRITTEN, "written"),
    { title: "Read as", value: ({ year }) => year ?? undefined, text: ({ read }) => read },
    words("Population", "population"),
    {
      title: "Missing",
      value: ({ missing }) => missing ?? undefined,
      text: ({ missing }) => `${(100 * (missing ?? 0)).toFixed(1)}%`,
    },
    {
      title: "Above the clock line",
      value: ({ name }) => residuals.get(name),
      text: ({ name }) => residuals.get(name)?.toExponential(1) ?? "",
    },
  ];
}

function sorted(rows: SampleRow[], { value }: Column, sign: number): SampleRow[] {
  return [...rows].sort((one, other) => {
    const [a, b] = [value(one), value(other)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : byName.compare(String(a), String(b)));
  });
}

interface Props {
  index: number;
  name: string;
  locus: LocusSpec;
  rows: SampleRow[];
}

export function SampleTable({ index, name, locus, rows: all }: Props) {
  const [order, setOrder] = useState({ title: "", sign: 1 });
  const [filter, setFilter] = useState("");
  const [isForAll, setForAll] = useState(true);
  const residuals = new Map(resolved.value?.clocks.find((clock) => clock.locus === name)?.residuals);
  const columns = columnsOf(residuals).filter(({ title, value }) =>
    title === WRITTEN ? locus.dates !== undefined : all.some((row) => value(row) !== undefined),
  );
  const [selected, excluded] = [new Set(selectedSamples.value), new Set(locus.exclude)];
  const passes = (row: SampleRow) =>
    (selected.size === 0 || selected.has(row.name)) &&
    [row.name, row.written, row.population].some((text) => text.toLowerCase().includes(filter.toLowerCase()));
  const [by, passing] = [columns.find(({ title }) => title === order.title), all.filter(passes)];
  const { rows, controls } = usePages(by ? sorted(passing, by, order.sign) : passing, PAGE);

  const isLocked = isActive.value || isTree(locus);
  const use = (names: string[], isUsed: boolean) => setUsed(names, isUsed, isForAll ? undefined : index);
  const shown = passing.map((row) => row.name);
  const areUsed = shown.some((sample) => !excluded.has(sample));
  const showAll = () => {
    selectedSamples.value = [];
    setFilter("");
  };
  return (
    <>
      <div class="toolbar">
        <input
          type="search"
          aria-label="Filter the samples"
          placeholder="Filter"
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
        <span aria-live="polite">
          {shown.length < all.length ? `${shown.length} of ${all.length} shown` : `${all.length} in the file`}
        </span>
        {shown.length < all.length && (
          <>
            <button type="button" disabled={isLocked || shown.length === 0} onClick={() => use(shown, !areUsed)}>
              {areUsed ? "Leave out those shown" : "Put back those shown"}
            </button>
            <button type="button" class="link" onClick={showAll}>
              Show all
            </button>
          </>
        )}
        {loci.value.length > 1 && (
          <label class="labelled">
            <input type="checkbox" checked={isForAll} onChange={() => setForAll(!isForAll)} />
            Leave samples out of every locus
          </label>
        )}
      </div>
      <div class="scrolls">
        <table aria-label={`The samples of ${name}`}>
          <thead>
            <tr>
              <th scope="col">Use</th>
              {columns.map(({ title }) => (
                <th
                  key={title}
                  scope="col"
                  aria-sort={title !== order.title ? undefined : order.sign > 0 ? "ascending" : "descending"}
                >
                  <button
                    type="button"
                    class="link"
                    onClick={() => setOrder({ title, sign: title === order.title ? -order.sign : 1 })}
                  >
                    {title}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr key={row.name} class={excluded.has(row.name) ? "left-out" : undefined}>
                <td>
                  <input
                    type="checkbox"
                    aria-label={`Use ${row.name}`}
                    checked={!excluded.has(row.name)}
                    disabled={isLocked}
                    onChange={() => use([row.name], excluded.has(row.name))}
                  />
                </td>
                {columns.map(({ title, text }) => (
                  <td key={title}>{title === WRITTEN ? <DateInput locus={locus} row={row} /> : text(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {controls}
      {residuals.size > 0 && <p class="hint">The distance above the clock line is in substitutions per site.</p>}
    </>
  );
}

function DateInput({ locus, row: { name, written } }: { locus: LocusSpec; row: SampleRow }) {
  const edited = locus.edited_dates?.find(({ sample }) => sample === name)?.date;
  // Not a controlled value, so that an answer from the core cannot undo what is being typed.
  return (
    <>
      <input
        key={`${edited} ${written}`}
        type="text"
        aria-label={`Date of ${name}`}
        defaultValue={edited ?? written}
        disabled={isActive.value}
        onChange={({ currentTarget }) => editDate(locus.dates, name, currentTarget.value)}
      />
      {edited !== undefined && (
        <button
          type="button"
          class="link"
          aria-label={`Undo the edit of ${name}`}
          disabled={isActive.value}
          onClick={() => editDate(locus.dates, name, "")}
        >
          Undo
        </button>
      )}
    </>
  );
}
