// The files of another program's run, and what they do not say for themselves.

import type { ImportOptions, Shape } from "#core";
import { importedFiles, removeFile } from "../../state/files.ts";
import { importOptions, importProblem } from "../../state/imported.ts";
import { summary } from "../../state/result.ts";
import { words } from "../fields/Choice.tsx";
import { type Field, Form } from "../fields/Form.tsx";
import { Problems } from "../Messages.tsx";
import { TIME_FIELDS } from "./fields.ts";

const EBSP_FIELDS: Field<ImportOptions>[] = [
  {
    key: "shape",
    label: "Shape between changes",
    kind: "choice",
    options: words<Shape>({ linear: "Linear", stepwise: "Stepwise" }),
  },
  {
    key: "midpoints",
    label: "Place of changes",
    kind: "choice",
    options: [
      [false, "At coalescences"],
      [true, "At midpoints"],
    ],
  },
];

export function ImportedRun() {
  if (importedFiles.value.length === 0) return null;
  const change = (options: ImportOptions) => {
    importOptions.value = options;
  };
  const fields: Field<ImportOptions>[] = [...TIME_FIELDS, ...(summary.value?.changes ? EBSP_FIELDS : [])];
  return (
    <section class="card">
      <h2>A run made elsewhere</h2>
      <ul class="unused">
        {importedFiles.value.map((name) => (
          <li key={name}>
            <span>{name}</span>
            <button type="button" class="link" aria-label={`Remove ${name}`} onClick={() => removeFile(name)}>
              Remove
            </button>
          </li>
        ))}
      </ul>
      <Form fields={fields} table={importOptions.value} defaults={undefined} onChange={change} />
      <Problems problems={[importProblem.value]} />
    </section>
  );
}
