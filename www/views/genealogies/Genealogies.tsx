// Post-processing: one sample of genealogies, and three questions to ask of it.

import { useState } from "preact/hooks";
import type { DispersalOptions, Method, MigrationOptions, Question } from "#core";
import { holdsNaN } from "../../state/analysis.ts";
import { addGenealogyFiles, drawn, filesOfKind, question } from "../../state/genealogies.ts";
import { words } from "../fields/Choice.tsx";
import { type Field, Form } from "../fields/Form.tsx";
import { Tabs } from "../parts/Tabs.tsx";
import { DropTarget } from "../setup/AddFiles.tsx";
import { Reply } from "./Reply.tsx";
import { SizeQuestion } from "./SizeQuestion.tsx";
import { QuestionExamples, SourceCard } from "./SourceCard.tsx";

const QUESTIONS = words<Question>({
  size: "Changing size",
  migration: "Migration among demes",
  dispersal: "Dispersal in space",
});

type Options = Partial<MigrationOptions & DispersalOptions>;

const FIELDS: Record<"migration" | "dispersal", Field<Options>[]> = {
  migration: [
    { key: "deme_sizes", label: "Fix the deme sizes", kind: "numbers", hint: "Such as 7 3, in alphabetical order." },
  ],
  dispersal: [
    {
      key: "method",
      label: "Likelihood",
      kind: "choice",
      options: words<Method>({ full: "Full", composite: "Composite", pairwise: "Pairwise" }),
    },
    { key: "jitter", label: "Jitter", kind: "number", hint: "For samples that share a place." },
  ],
};

const COLUMNS = { migration: "name and deme", dispersal: "name, x and y, or latitude and longitude" };

export function Genealogies() {
  const [note, asked] = [drawn.value, question.value];
  const ask = (title: string) => {
    question.value = QUESTIONS.find(([, other]) => other === title)?.[0] ?? asked;
  };
  return (
    <main class="column room">
      <SourceCard />
      {note && (
        <Tabs
          label="Questions"
          tabs={QUESTIONS.map(([, title]) => title)}
          chosen={QUESTIONS.find(([name]) => name === asked)?.[1] ?? ""}
          onChange={ask}
        >
          {asked === "size" ? <SizeQuestion note={note} /> : <PlaceQuestion key={asked} kind={asked} />}
        </Tabs>
      )}
      <DropTarget onDrop={addGenealogyFiles} />
      <QuestionExamples />
    </main>
  );
}

function PlaceQuestion({ kind }: { kind: keyof typeof FIELDS }) {
  const [set, setOptions] = useState<Options>({});
  const tables = filesOfKind("table");
  const { table = tables.at(-1), deme_sizes, method, jitter } = set;
  if (table === undefined) return <p class="card">Add a table of the samples, with the columns {COLUMNS[kind]}.</p>;
  const fields: Field<Options>[] = [
    { key: "table", label: "Table of samples", kind: "choice", options: tables.map((name) => [name, name]) },
    ...FIELDS[kind],
  ];
  return (
    <section class="card">
      <Form fields={fields} table={set} defaults={{ table }} onChange={setOptions} />
      {!holdsNaN(set) && (
        <Reply
          inquiry={
            kind === "migration"
              ? { kind, options: { table, deme_sizes } }
              : { kind, options: { table, method, jitter } }
          }
        />
      )}
    </section>
  );
}
