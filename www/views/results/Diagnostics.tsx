// Can the draws be trusted? One verdict, then the traces, densities, pairs and table behind it.

import { useState } from "preact/hooks";
import type { Mixing, Summary } from "#core";
import { importOptions } from "../../state/imported.ts";
import { attempt, report, shownRun } from "../../state/result.ts";
import { setBurnIn } from "../../state/run.ts";
import { Choice } from "../fields/Choice.tsx";
import { ResultFigure } from "../parts/Figure.tsx";
import { Labelled } from "../parts/Labelled.tsx";
import { Table } from "../parts/Table.tsx";
import { useAnswer } from "../parts/useAnswer.ts";
import { parameterTable } from "./tables.ts";

const SHARES = [0, 5, 10, 20, 25, 30, 40, 50, 60, 70, 80, 90].map((percent) => [percent / 100, `${percent}%`] as const);

export function Diagnostics({ summary }: { summary: Summary }) {
  const options = summary.parameters.map(({ name }, index) => [index, name] as const);
  const likelihood = options.find(([, name]) => name === "likelihood")?.[0] ?? 0;
  const withPrior = summary.parameters.findIndex(({ estimated }) => estimated);
  const [first, setFirst] = useState<number>();
  const [second, setSecond] = useState<number>();
  const column = first ?? (withPrior >= 0 ? withPrior : likelihood);
  const other = second ?? (column === likelihood ? options.length - 1 : likelihood);
  const name = options[column]?.[1];
  return (
    <>
      <section class="card">
        <header>
          <h2>Can the result be trusted?</h2>
          <BurnIn summary={summary} />
        </header>
        {summary.mixing ? <Meter mixing={summary.mixing} /> : <p class="verdict">It is too early to tell.</p>}
      </section>
      <section class="card">
        <header>
          <h2>Trace and density</h2>
          <Labelled label="Quantity">
            {(id) => <Choice id={id} options={options} value={column} onChange={setFirst} />}
          </Labelled>
        </header>
        <p class="hint">Chains that mix well lie over one another like a single fuzzy band, with no trend.</p>
        <div class="halves">
          <ResultFigure view={{ kind: "trace", column }} name="trace" label={`The trace of ${name}`} />
          <ResultFigure view={{ kind: "density", column }} name="density" label={`The density of ${name}`} />
        </div>
      </section>
      <section class="card">
        <header>
          <h2>Two quantities together</h2>
          <Labelled label="Against">
            {(id) => <Choice id={id} options={options} value={other} onChange={setSecond} />}
          </Labelled>
        </header>
        <ResultFigure
          view={{ kind: "pair", columns: [column, other] }}
          name="pair"
          label={`${options[other]?.[1]} against ${name}`}
        />
      </section>
      <Parameters summary={summary} />
    </>
  );
}

function Meter({ mixing: { grade, share, verdict, advice } }: { mixing: Mixing }) {
  return (
    <div class={`mixing ${grade}`}>
      <p class="verdict">{verdict}</p>
      <meter aria-label="Share of the samples needed" value={share} />
      {advice.map((sentence) => (
        <p key={sentence}>{sentence}</p>
      ))}
    </div>
  );
}

function BurnIn({ summary }: { summary: Summary }) {
  const isOurs = shownRun.value !== undefined;
  const change = (burn_in: number | undefined) => {
    if (isOurs) void attempt(() => setBurnIn(burn_in));
    else importOptions.value = { ...importOptions.value, burn_in };
  };
  const share = isOurs ? summary.chosen_burn_in : importOptions.value.burn_in;
  const unset = isOurs ? "Automatic" : "10% (default)";
  return (
    <Labelled label="Burn-in">
      {(id) => (
        <>
          <Choice id={id} options={SHARES} value={share} unset={unset} onChange={change} />
          <span class="hint">from state {summary.burn_in.toLocaleString("en")}</span>
        </>
      )}
    </Labelled>
  );
}

function Parameters({ summary }: { summary: Summary }) {
  const { answer = summary.parameters } = useAnswer((remote) => remote.parameters(), [], report.value);
  return (
    <section class="card">
      <h2>Parameters</h2>
      <Table title="Parameters" note={summary.numbering} content={parameterTable(answer)} />
    </section>
  );
}
