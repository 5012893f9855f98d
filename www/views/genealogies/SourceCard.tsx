// Where the genealogies come from, and the button that draws them.

import type { SourceKind, SourceSpec } from "#core";
import { holdsNaN } from "../../state/analysis.ts";
import {
  addGenealogyFiles,
  draw,
  drawn,
  filesOfKind,
  isDrawing,
  sourceProblem,
  spec,
  takeShownRun,
  truth,
  tryQuestion,
} from "../../state/genealogies.ts";
import { hasResult, shownRun } from "../../state/result.ts";
import { words } from "../fields/Choice.tsx";
import { type Field, Form } from "../fields/Form.tsx";
import { Problems, Warnings } from "../Messages.tsx";
import { FilePicker } from "../setup/AddFiles.tsx";

const KINDS = words<SourceKind>({
  alignment: "An alignment",
  "mutation-tree": "A tree of mutation counts",
  run: "A Skyglass run",
  trees: "BEAST’s trees",
});

function of(...kinds: SourceKind[]) {
  return ({ kind = "alignment" }: SourceSpec) => kinds.includes(kind);
}

const ofMutations = of("alignment", "mutation-tree");

const fields = (): Field<SourceSpec>[] => [
  { key: "kind", label: "The file holds", kind: "choice", options: KINDS },
  {
    key: "theta",
    label: "θ of the locus",
    kind: "number",
    placeholder: "needed",
    hint: "2Nμ, with N chromosomes.",
    applies: ofMutations,
  },
  {
    key: "outgroup",
    label: "Outgroup’s name",
    kind: "text",
    hint: "With none, all rootings count.",
    applies: of("alignment"),
  },
  { key: "ancestor", label: "Or ancestral bases", kind: "text", applies: of("alignment") },
  {
    key: "drop_conflicts",
    label: "Conflicting sites",
    kind: "choice",
    options: [[true, "Drop them"]],
    applies: of("alignment"),
  },
  {
    key: "subsample",
    label: "Subsample to",
    kind: "count",
    placeholder: "all",
    hint: "The method fades beyond 20.",
    applies: ofMutations,
  },
  { key: "draws", label: "Genealogies", kind: "count", placeholder: "10,000", applies: ofMutations },
  { key: "phi", label: "Pure-birth rate, φ", kind: "number", placeholder: "the likeliest", applies: ofMutations },
  {
    key: "log",
    label: "Their log",
    kind: "choice",
    options: filesOfKind("trace").map((name) => [name, name]),
    applies: of("trees"),
  },
  { key: "size_prior", label: "Its prior on the size", kind: "parameter", applies: of("trees") },
  { key: "locus", label: "Locus", kind: "text", hint: "For migration and dispersal.", applies: of("run") },
  { key: "burn_in", label: "Share left out", kind: "number", placeholder: "usual", applies: of("run", "trees") },
  { key: "seed", label: "Seed", kind: "count", placeholder: "random" },
];

const EXAMPLES = [
  ["size", "Has it grown?", "Compare histories of size, and move a slider."],
  ["migration", "How much migration?", "Two demes of unequal size."],
  ["dispersal", "How far do they move?", "Samples on a map, and where their ancestor lived."],
] as const;

export function QuestionExamples() {
  return (
    <section class="examples" aria-labelledby="examples">
      <h2 id="examples">Simulated examples</h2>
      <div>
        {EXAMPLES.map(([question, title, description]) => (
          <button key={question} type="button" disabled={isDrawing.value} onClick={() => tryQuestion(question)}>
            {title}
            <small>{description}</small>
          </button>
        ))}
      </div>
    </section>
  );
}

export function SourceCard() {
  const change = (next: SourceSpec) => {
    spec.value = next;
  };
  const disabled = isDrawing.value;
  const isCurrent = drawn.value?.spec === spec.value;
  return (
    <section class="card scenario">
      <header>
        <h2>{spec.value.file ?? "Draw genealogies once, then ask many questions"}</h2>
        <div class="toolbar">
          {shownRun.value && hasResult.value && (
            <button type="button" class="link" disabled={disabled} onClick={takeShownRun}>
              Use the analysis on show
            </button>
          )}
          <FilePicker primary={!spec.value.file} disabled={disabled} onChoice={addGenealogyFiles} />
        </div>
      </header>
      <p class="hint">
        Add an alignment, a tree of mutation counts, a saved run, or BEAST’s trees and log; and any table of samples.
      </p>
      {spec.value.file && (
        <>
          <Form fields={fields()} table={spec.value} defaults={undefined} onChange={change} />
          <div class="toolbar">
            <button
              type="button"
              class={isCurrent ? "" : "primary"}
              disabled={disabled || holdsNaN(spec.value)}
              onClick={draw}
            >
              Draw genealogies
            </button>
            <span class="note" aria-live="polite">
              {disabled ? "Drawing them." : `${drawn.value?.description ?? ""} ${truth.value ?? ""}`}
            </span>
          </div>
        </>
      )}
      <Problems problems={[sourceProblem.value]} />
      <Warnings warnings={drawn.value?.warnings ?? []} />
    </section>
  );
}
