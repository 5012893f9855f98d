// The core's sentence on what a model found, over that model's own parameters.

import type { Conclusion, Summary } from "#core";
import { Table } from "../parts/Table.tsx";
import { parameterTable } from "./tables.ts";

/** A model with more parameters than this has a size for each of many intervals, which the figure shows better. */
const MOST_ROWS = 24;

export function FindingCard({
  finding,
  summary,
  provisional,
}: {
  finding: Conclusion;
  summary: Summary;
  provisional: boolean;
}) {
  const own = summary.parameters.filter(({ of_population }) => of_population);
  const shown = own.length > MOST_ROWS ? own.filter(({ name }) => !/\.\d+$/.test(name)) : own;
  return (
    <section class="card finding">
      <h2>
        {finding.question} {provisional && <span class="tag">So far</span>}
      </h2>
      <p class="verdict">{finding.answer}</p>
      {shown.length > 0 && (
        <Table
          title="Parameters of the population model"
          content={parameterTable(shown)}
          note={shown === own ? summary.numbering : undefined}
        />
      )}
    </section>
  );
}
