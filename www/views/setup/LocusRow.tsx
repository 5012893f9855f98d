// One locus in the table: what its alignment holds, its main settings, and the rest on request.

import { useState } from "preact/hooks";
import type { LocusSpec } from "#core";
import { analysis, editLocus, resolved } from "../../state/analysis.ts";
import { baseName, files, removeLocus, tables } from "../../state/files.ts";
import { Choice, type Options } from "../fields/Choice.tsx";
import { Form } from "../fields/Form.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { describeParameter } from "../fields/ParameterInput.tsx";
import { Icon } from "../Icon.tsx";
import { COUNT_COLUMNS, Counts } from "./Counts.tsx";
import { INHERITANCE, LOCUS_FIELDS, SUBSTITUTION_FIELDS, SUBSTITUTION_MODELS } from "./fields.ts";

export function LocusRow({ locus, index }: { locus: LocusSpec; index: number }) {
  const [isOpen, setOpen] = useState(false);
  const defaults = resolved.value?.analysis.locus?.[index];
  const file = baseName(locus.file);
  const name = locus.name ?? defaults?.name ?? file;
  const isTree = files.value.get(file)?.kind === "tree";
  const change = (changes: LocusSpec) => editLocus(index, changes);

  const factor = locus.factor ?? defaults?.factor;
  const isUsual = factor === undefined || INHERITANCE.some(([usual]) => usual === factor);
  const sharedModel = analysis.value.substitution?.model ?? resolved.value?.analysis.substitution?.model;
  const dateSources: Options<string> = [["names", "In names"], ...tables.value.map((table) => [table, table] as const)];

  return (
    <tbody>
      <tr>
        <th scope="row" title={file}>
          {name}
        </th>
        <Counts locus={locus} />
        <td>
          <Choice
            label={`Inheritance of ${name}`}
            options={isUsual ? INHERITANCE : [...INHERITANCE, [factor, `Other ×${factor}`]]}
            value={factor}
            unset={factor === undefined ? "Default" : undefined}
            onChange={(chosen) => change({ factor: chosen })}
          />
        </td>
        <td>
          {isTree ? null : typeof locus.rate === "object" ? (
            <button type="button" class="link" title={describeParameter(locus.rate)} onClick={() => setOpen(!isOpen)}>
              Estimated
            </button>
          ) : (
            <NumberInput
              label={`Rate of ${name}`}
              value={locus.rate}
              placeholder={typeof defaults?.rate === "object" ? "estimated" : "unknown"}
              onChange={(rate) => change({ rate })}
            />
          )}
        </td>
        <td>
          <Choice
            label={`Dates of ${name}`}
            options={dateSources}
            value={locus.dates && baseName(locus.dates)}
            unset="None"
            onChange={(dates) => change({ dates })}
          />
        </td>
        <td>
          {!isTree && (
            <Choice
              label={`Substitution model of ${name}`}
              options={SUBSTITUTION_MODELS}
              value={locus.substitution?.model ?? sharedModel}
              unset={sharedModel === undefined ? "Default" : undefined}
              onChange={(model) =>
                change({ substitution: { ...locus.substitution, model: model === sharedModel ? undefined : model } })
              }
            />
          )}
        </td>
        <td class="actions">
          <button
            type="button"
            class="icon"
            aria-label={`More settings of ${name}`}
            aria-expanded={isOpen}
            onClick={() => setOpen(!isOpen)}
          >
            <Icon name="more" />
          </button>
          <button type="button" class="icon" aria-label={`Remove ${name}`} onClick={() => removeLocus(index)}>
            <Icon name="remove" />
          </button>
        </td>
      </tr>
      {isOpen && (
        <tr class="more">
          <td colSpan={6 + COUNT_COLUMNS}>
            <Form fields={LOCUS_FIELDS} table={locus} defaults={defaults} onChange={change} />
            <Form
              fields={SUBSTITUTION_FIELDS}
              table={locus.substitution ?? {}}
              defaults={{ ...resolved.value?.analysis.substitution, ...defaults?.substitution }}
              onChange={(substitution) => change({ substitution })}
            />
          </td>
        </tr>
      )}
    </tbody>
  );
}
