// Runs over one another or side by side, and the actions that make a set of them.

import { useState } from "preact/hooks";
import type { Arrangement, Skyline } from "#core";
import { analysis, isRunnable, loci } from "../../state/analysis.ts";
import {
  arrangement,
  compared,
  compareLoci,
  comparePopulations,
  comparesImported,
  comparisonNotes,
  comparisonProblems,
} from "../../state/compare.ts";
import { tables } from "../../state/files.ts";
import { importedCurve } from "../../state/imported.ts";
import { pastRuns } from "../../state/past.ts";
import { isActive, shownRun } from "../../state/result.ts";
import { tab } from "../../state/view.ts";
import { Choice, words } from "../fields/Choice.tsx";
import { Problems, Warnings } from "../Messages.tsx";
import { PastRuns } from "../PastRuns.tsx";
import { Figure } from "../parts/Figure.tsx";
import { useAnswer } from "../parts/useAnswer.ts";
import { SkylineControls, skylineOptions, zoomTo } from "./SkylineControls.tsx";

const ARRANGEMENTS = words<Arrangement>({ overlay: "Over one another", "side-by-side": "Side by side" });

export function Compare() {
  const imported = comparesImported.value ? importedCurve.value : undefined;
  // Until a run is ticked, BEAST's is compared with the one on show.
  const ids = imported && compared.value.length === 0 ? [shownRun.value?.id] : compared.value;
  const runs = ids.flatMap((id): [string, Skyline][] => {
    const { label = "", skyline } = pastRuns.value.find((run) => run.id === id) ?? {};
    return skyline ? [[label, skyline]] : [];
  });
  if (imported) runs.push([imported.label, imported.skyline]);
  const [options, chosen] = [skylineOptions.value, arrangement.value];
  const { answer, problem, isBusy } = useAnswer(
    async (remote) => (runs.length > 0 ? remote.compare({ runs, arrangement: chosen, options }) : undefined),
    [compared.value, chosen, options, imported, shownRun.value?.id],
    pastRuns.value,
  );
  const arrange = (next: Arrangement | undefined) => {
    arrangement.value = next ?? "overlay";
  };
  return (
    <>
      <section class="card">
        <header>
          <h2>Comparison</h2>
          <Choice label="Arrangement" options={ARRANGEMENTS} value={chosen} onChange={arrange} />
        </header>
        {answer ? (
          <>
            <SkylineControls />
            <Figure
              picture={answer}
              name="comparison"
              label="The chosen skylines"
              readable
              isBusy={isBusy}
              onZoom={zoomTo}
            />
          </>
        ) : (
          <p class="hint">Tick the runs to compare. To add one, change a setting, such as the model, and press Run.</p>
        )}
        {importedCurve.value && (
          <label>
            <input
              type="checkbox"
              checked={comparesImported.value}
              onChange={({ currentTarget }) => {
                comparesImported.value = currentTarget.checked;
              }}
            />{" "}
            Draw the BEAST run too
          </label>
        )}
        <Problems problems={[problem, ...comparisonProblems.value]} />
        <Warnings warnings={comparisonNotes.value} />
      </section>
      <PastRuns choosable />
    </>
  );
}

/** More curves than this cannot be told apart. */
const MOST_RUNS = 100;

/** The columns of the tables that could divide the samples, the likeliest first. */
export function usePopulationColumns() {
  const names = tables.value;
  const { answer: columns = [] } = useAnswer(
    async (remote) => {
      const found = names.map(async (table) => {
        const { columns = [] } = await remote.groupings(analysis.value, table).catch(() => ({ columns: [] }));
        return columns.map(([column, title]) => ({ table, column, title }));
      });
      return (await Promise.all(found)).flat();
    },
    [names, loci.value.map(({ file }) => file).join("\n")],
  );
  return columns;
}

/** Under the table of loci. */
export function CompareActions() {
  const [place = 0, setPlace] = useState<number | undefined>(0);
  const columns = usePopulationColumns();
  const chosen = columns[place] ?? columns[0];
  const disabled = isActive.value || !isRunnable.value;
  const start = (work: () => Promise<void>) => () => {
    tab.value = "Compare";
    void work();
  };
  const isDivisible = loci.value.length > 1 && loci.value.length <= MOST_RUNS;
  if (!chosen && !isDivisible) return null;
  return (
    <div class="toolbar splits">
      {isDivisible && (
        <button type="button" class="link" disabled={disabled} onClick={start(compareLoci)}>
          Analyse each locus alone
        </button>
      )}
      {chosen && (
        <button
          type="button"
          class="link"
          disabled={disabled}
          onClick={start(() => comparePopulations(chosen.table, chosen.column))}
        >
          Analyse each population
        </button>
      )}
      {columns.length > 1 && (
        <Choice
          label="Column of populations"
          options={columns.map(({ title }, at) => [at, `by ${title}`] as const)}
          value={place}
          onChange={setPlace}
        />
      )}
    </div>
  );
}
