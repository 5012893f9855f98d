// The skyline, with the truth over it if the data were simulated.

import { rounded, type Skyline, type Summary, type Truth } from "#core";
import { report, shownRun } from "../../state/result.ts";
import { ResultFigure } from "../parts/Figure.tsx";
import { Table } from "../parts/Table.tsx";
import { useAnswer } from "../parts/useAnswer.ts";
import { SkylineControls, skylineOptions, zoomTo } from "./SkylineControls.tsx";
import { skylineTable } from "./tables.ts";

export function SkylineCard({ summary, skyline }: { summary: Summary; skyline: Skyline }) {
  const { epidemic, converged, sweeps, burn_in } = summary;
  const { resolved, truth, label } = shownRun.value ?? {};
  const { seed, chains } = resolved?.run ?? {};
  return (
    <section class="card skyline">
      <header>
        <h2>
          {epidemic ? "Reproductive number" : "Size"} through time{" "}
          {!converged && <span class="tag">{report.value?.progress.finished ? "Target missed" : "So far"}</span>}
        </h2>
        <span class="hint">{label}</span>
      </header>
      <SkylineControls ofRates={epidemic !== undefined} hasDraws />
      <ResultFigure
        view={{ kind: "skyline", options: skylineOptions.value, truth }}
        name="skyline"
        label="The skyline"
        readable
        onZoom={zoomTo}
        table={<Numbers summary={summary} skyline={skyline} />}
      />
      {truth?.of_epidemic === (epidemic !== undefined) && <Scores truth={truth} skyline={skyline} />}
      <p class="hint">
        Drag across the figure to zoom. The bands hold the value at each time with a probability of 50% and 95%.{" "}
        {resolved &&
          `${chains} ${chains === 1 ? "chain" : "chains"} of ${sweeps.toLocaleString("en")} sweeps, the first ${burn_in.toLocaleString("en")} left out as burn-in. Seed ${seed}.`}
      </p>
    </section>
  );
}

function Numbers({ summary, skyline }: { summary: Summary; skyline: Skyline }) {
  const steps = skyline.stepwise ? " Each row holds for the ages between the row above and its own." : "";
  const content = skylineTable(skyline, summary.epidemic);
  return <Table title="The skyline in numbers" note={`${skyline.value_title}.${steps}`} content={content} />;
}

function Scores({ truth, skyline }: { truth: Truth; skyline: Skyline }) {
  const { answer, isBusy } = useAnswer((remote) => remote.recovery(truth, skyline), [truth], skyline);
  if (!answer) return null;
  const scores = [
    ["Recovery error", rounded(answer.error), "The median’s typical miss, as a share of the truth"],
    ["Interval size", rounded(answer.interval_size), "The 95% band’s typical width, likewise"],
    ["Coverage", `${(100 * answer.coverage).toFixed(0)}%`, "Of the time, the band holds the truth"],
  ];
  return (
    <dl class="scores" aria-busy={isBusy}>
      {scores.map(([name, value, meaning]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
          <dd class="hint">{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}
