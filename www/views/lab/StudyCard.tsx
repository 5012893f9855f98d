// How much data are needed? Replicates of the scenario over a range of loci, samples or sites.

import { useMemo, useState } from "preact/hooks";
import { studyReport, type Varied } from "#core";
import { holdsNaN } from "../../state/analysis.ts";
import { download } from "../../state/downloads.ts";
import { isSimulable, startStudy, stopStudy, study, studyProblem, studyWorkers } from "../../state/lab.ts";
import { words } from "../fields/Choice.tsx";
import { type Field, Form } from "../fields/Form.tsx";
import { Problems } from "../Messages.tsx";
import { Figure } from "../parts/Figure.tsx";

interface Plan {
  varied?: Varied;
  values?: number[];
  replicates?: number;
  fixed_trees?: boolean;
}

const USUAL = { varied: "loci", replicates: 10, fixed_trees: false } as const;
const USUAL_VALUES: Record<Varied, number[]> = { loci: [1, 2, 4, 8], samples: [4, 8, 16], sites: [250, 1000, 4000] };

const FIELDS: Field<Plan>[] = [
  {
    key: "varied",
    label: "Vary",
    kind: "choice",
    options: words<Varied>({ loci: "Loci", samples: "Sequences", sites: "Sites" }),
  },
  { key: "values", label: "Over the values", kind: "numbers" },
  { key: "replicates", label: "Replicates of each", kind: "count" },
  {
    key: "fixed_trees",
    label: "Infer from",
    kind: "choice",
    options: [
      [false, "Sequences"],
      [true, "True trees, quickly"],
    ],
  },
];

export function StudyCard() {
  const [plan, setPlan] = useState<Plan>({ values: USUAL_VALUES.loci });
  const { varied = USUAL.varied, values = [], replicates = USUAL.replicates, fixed_trees } = plan;
  const change = (next: Plan) =>
    setPlan(next.varied === plan.varied ? next : { ...next, values: USUAL_VALUES[next.varied ?? USUAL.varied] });
  const isSound = isSimulable.value && !holdsNaN(plan) && values.every((value) => Number.isInteger(value) && value > 0);
  const [now, isWorking] = [study.value, studyWorkers.value !== undefined];
  const found = useMemo(() => now && studyReport(now), [now]);
  const missed = now?.outcomes.filter(({ converged }) => !converged).length;
  return (
    <section class="card scenario">
      <h2>How much data would you need?</h2>
      <p class="hint">
        Simulates the scenario above many times, infers each time, and scores the result against the truth.
      </p>
      <Form fields={FIELDS} table={plan} defaults={USUAL} onChange={change} />
      <div class="toolbar">
        {isWorking ? (
          <button type="button" onClick={stopStudy}>
            End the study
          </button>
        ) : (
          <button
            type="button"
            class="primary"
            disabled={!isSound}
            onClick={() => startStudy({ varied: [varied, values], replicates, fixed_trees })}
          >
            Start the study
          </button>
        )}
        <span aria-live="polite">
          {now && `${now.outcomes.length} of ${now.runs} analyses done, with seed ${now.design.scenario.seed}.`}
          {missed ? ` ${missed} missed their target, and count as they are.` : ""}
        </span>
        {found?.picture && (
          <button type="button" class="link" onClick={() => download("study.tsv", new Blob([found.file]))}>
            study.tsv
          </button>
        )}
      </div>
      {isWorking && <progress aria-label="Share of the study done" value={now?.outcomes.length} max={now?.runs} />}
      <Problems problems={[studyProblem.value]} />
      {found?.picture && <Figure picture={found.picture} name="study" label="Error, band width and power" readable />}
    </section>
  );
}
