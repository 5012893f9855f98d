// What the run has found, live while it goes on.

import { isOutdated, report, started } from "../../state/run.ts";
import { Warnings } from "../Messages.tsx";
import { ChangesCard } from "./ChangesCard.tsx";
import { FigureCanvas } from "./FigureCanvas.tsx";
import { FindingCard } from "./FindingCard.tsx";
import { Tables } from "./Tables.tsx";

/** Under a long table of loci the figure would appear out of sight. */
function reveal(card: HTMLElement | null): void {
  card?.scrollIntoView({ block: "nearest" });
}

export function Results() {
  if (!report.value?.summary || !report.value.figure) return null;
  const { summary, figure, progress } = report.value;
  const { seed, chains } = started.value?.resolved.run ?? {};
  return (
    <>
      <section class="card skyline" ref={reveal}>
        <h2>
          {summary.epidemic ? "Reproductive number" : "Size"} through time{" "}
          {!progress.converged && <span class="tag">{progress.finished ? "Target missed" : "So far"}</span>}
        </h2>
        {isOutdated.value && (
          <p class="message">The files or settings have changed since this result. Press Run to bring it up to date.</p>
        )}
        <Warnings warnings={summary.warnings} />
        <FigureCanvas figure={figure} label="The skyline. A table further down gives its numbers." />
        <p class="hint">
          {chains} {chains === 1 ? "chain" : "chains"} of {summary.sweeps.toLocaleString("en")} sweeps, the first{" "}
          {summary.burn_in.toLocaleString("en")} left out as burn-in. Seed {seed}.
        </p>
      </section>
      {summary.changes && <ChangesCard changes={summary.changes} provisional={!progress.finished} />}
      {summary.finding && <FindingCard finding={summary.finding} summary={summary} />}
      <Tables summary={summary} />
    </>
  );
}
