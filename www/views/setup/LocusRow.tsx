// One locus in the table: what its alignment holds, its main settings, and the rest on request. A row of the same
// controls sets many loci at once.

import { useState } from "preact/hooks";
import type { LocusSpec } from "#core";
import { analysis, editLoci, loci, resolved } from "../../state/analysis.ts";
import { baseName, files, removeLocus, tables } from "../../state/files.ts";
import { datedFrom, isTree } from "../../state/samples.ts";
import { Choice, type Options } from "../fields/Choice.tsx";
import { Form } from "../fields/Form.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { describeParameter } from "../fields/ParameterInput.tsx";
import { Icon } from "../Icon.tsx";
import { Clades } from "./Clades.tsx";
import { COUNT_COLUMNS, Counts } from "./Counts.tsx";
import { CLOCK_FIELDS, INHERITANCE, LOCUS_FIELDS, SUBSTITUTION_FIELDS, SUBSTITUTION_MODELS } from "./fields.ts";
import { useLock } from "./locking.ts";

/** The entry of a list that stands for loci whose values differ, and the one that opens the other settings. */
const [VARIOUS, OTHER] = ["Various", "Other…"];

interface RowProps {
  locus: LocusSpec;
  index: number;
  /** On its page of the table. */
  row: number;
  isTicked: boolean;
  onTick: (() => void) | undefined;
}

export function LocusRow({ locus, index, row, isTicked, onTick }: RowProps) {
  const [isOpen, setOpen] = useState(false);
  const disabled = useLock(row);
  const defaults = resolved.value?.analysis.locus?.[index];
  const name = locus.name ?? defaults?.name ?? baseName(locus.file);
  const content = files.value.get(baseName(locus.file));
  const change = (changes: LocusSpec) => editLoci([index], () => changes);
  return (
    <tbody>
      <tr>
        <th scope="row" title={baseName(locus.file)}>
          {onTick ? (
            <label class="labelled">
              <input type="checkbox" checked={isTicked} disabled={disabled} onChange={onTick} />
              {name}
            </label>
          ) : (
            name
          )}
        </th>
        <Counts locus={locus} />
        <MainSettings name={name} indices={[index]} disabled={disabled} onMore={() => setOpen(true)} />
        <td class="actions">
          <MoreButton name={name} isOpen={isOpen} disabled={disabled} onClick={() => setOpen(!isOpen)} />
          <button
            type="button"
            class="icon"
            aria-label={`Remove ${name}`}
            disabled={disabled}
            onClick={() => removeLocus(index)}
          >
            <Icon name="remove" />
          </button>
        </td>
      </tr>
      {isOpen && (
        <tr class="more">
          <td colSpan={6 + COUNT_COLUMNS}>
            <fieldset disabled={disabled}>
              <Form fields={LOCUS_FIELDS} table={locus} defaults={defaults} onChange={change} />
              <Form
                fields={SUBSTITUTION_FIELDS}
                table={locus.substitution ?? {}}
                defaults={{ ...resolved.value?.analysis.substitution, ...defaults?.substitution }}
                onChange={(substitution) => change({ substitution })}
              />
              {!isTree(locus) && (
                <Form
                  fields={CLOCK_FIELDS}
                  table={locus.clock ?? {}}
                  defaults={{ ...resolved.value?.analysis.clock, ...defaults?.clock }}
                  onChange={(clock) => change({ clock })}
                />
              )}
              {content?.kind === "alignment" && (
                <Clades clades={locus.clade ?? []} names={content.names} onChange={(clade) => change({ clade })} />
              )}
            </fieldset>
          </td>
        </tr>
      )}
    </tbody>
  );
}

/** Sets the ticked loci, or all if none is ticked. */
export function ManyLociRow({ ticked }: { ticked: number[] }) {
  const [isOpen, setOpen] = useState(false);
  const disabled = useLock(0);
  const indices = ticked.length > 0 ? ticked : loci.value.map((_, index) => index);
  const name = ticked.length > 0 ? "the ticked loci" : "all loci";
  const fields = LOCUS_FIELDS.filter(({ key }) => key !== "name");
  const table: LocusSpec = Object.fromEntries(
    (isOpen ? fields : []).map(({ key }) => [key, common(indices, (locus) => locus[key]).value]),
  );
  const change = (next: LocusSpec) => {
    const changed = fields.filter(({ key }) => !Object.is(next[key], table[key]));
    editLoci(indices, () => Object.fromEntries(changed.map(({ key }) => [key, next[key]])));
  };
  return (
    <tbody class="many">
      <tr>
        <td colSpan={1 + COUNT_COLUMNS}>Set {name} at once</td>
        <MainSettings name={name} indices={indices} disabled={disabled} onMore={() => setOpen(true)} />
        <td class="actions">
          <MoreButton name={name} isOpen={isOpen} disabled={disabled} onClick={() => setOpen(!isOpen)} />
        </td>
      </tr>
      {isOpen && (
        <tr class="more">
          <td colSpan={6 + COUNT_COLUMNS}>
            <fieldset disabled={disabled}>
              <Form fields={fields} table={table} defaults={undefined} onChange={change} />
            </fieldset>
          </td>
        </tr>
      )}
    </tbody>
  );
}

interface PartProps {
  name: string;
  disabled: boolean;
}

function MoreButton({ name, disabled, isOpen, onClick }: PartProps & { isOpen: boolean; onClick: () => void }) {
  return (
    <button
      type="button"
      class="icon"
      aria-label={`More settings of ${name}`}
      aria-expanded={isOpen}
      disabled={disabled}
      onClick={onClick}
    >
      <Icon name="more" />
    </button>
  );
}

/** The value that some loci share; undefined if they do not. */
function common<T>(indices: number[], pick: (locus: LocusSpec, defaults?: LocusSpec) => T) {
  const values = indices.map((index) => pick(loci.value[index] ?? {}, resolved.value?.analysis.locus?.[index]));
  const differ = values.some((value) => value !== values[0] && JSON.stringify(value) !== JSON.stringify(values[0]));
  return { value: differ ? undefined : values[0], differ };
}

function MainSettings({ name, disabled, indices, onMore }: PartProps & { indices: number[]; onMore: () => void }) {
  const sequenced = indices.filter((index) => !isTree(loci.value[index] ?? {}));
  const sharedModel = analysis.value.substitution?.model ?? resolved.value?.analysis.substitution?.model;
  const factor = common(indices, (locus, defaults) => locus.factor ?? defaults?.factor);
  const rate = common(sequenced, ({ rate }) => rate);
  const isEstimated = common(
    sequenced,
    (_, defaults) => defaults !== undefined && typeof defaults.rate !== "number",
  ).value;
  const dates = common(indices, ({ dates }) => dates && baseName(dates));
  const model = common(sequenced, ({ substitution }) => substitution?.model ?? sharedModel);

  const isUsual = factor.value === undefined || INHERITANCE.some(([usual]) => usual === factor.value);
  const factors: Options<number | typeof OTHER> = [
    ...INHERITANCE,
    isUsual ? [OTHER, OTHER] : [factor.value ?? 1, `Other ×${factor.value}`],
  ];
  const sources: Options<string> = [
    ["", "None"],
    ["names", "In names"],
    ...tables.value.map((table) => [table, table] as const),
  ];
  const unset = ({ value, differ }: { value: unknown; differ: boolean }) =>
    differ ? VARIOUS : value === undefined ? "Default" : undefined;
  return (
    <>
      <td data-title="Inheritance">
        <Choice
          label={`Inheritance of ${name}`}
          disabled={disabled}
          options={factors}
          value={factor.value}
          unset={unset(factor)}
          onChange={(chosen) => (typeof chosen === "string" ? onMore() : editLoci(indices, () => ({ factor: chosen })))}
        />
      </td>
      <td data-title="Rate">
        {sequenced.length === 0 ? null : typeof rate.value === "object" ? (
          <button type="button" class="link" title={describeParameter(rate.value)} disabled={disabled} onClick={onMore}>
            Estimated
          </button>
        ) : (
          <NumberInput
            label={`Rate of ${name}`}
            disabled={disabled}
            value={rate.value}
            placeholder={rate.differ ? VARIOUS : isEstimated ? "estimated" : "unknown"}
            onChange={(typed) => editLoci(sequenced, () => ({ rate: typed }))}
          />
        )}
      </td>
      <td data-title="Dates">
        <Choice
          label={`Dates of ${name}`}
          disabled={disabled}
          options={dates.differ ? [[VARIOUS, VARIOUS], ...sources] : sources}
          value={dates.differ ? VARIOUS : (dates.value ?? "")}
          onChange={(source) => editLoci(indices, (locus) => datedFrom(locus, source || undefined))}
        />
      </td>
      <td data-title="Model">
        {sequenced.length > 0 && (
          <Choice
            label={`Substitution model of ${name}`}
            disabled={disabled}
            options={SUBSTITUTION_MODELS}
            value={model.value}
            unset={unset(model)}
            onChange={(chosen) =>
              editLoci(sequenced, ({ substitution }) => ({
                substitution: { ...substitution, model: chosen === sharedModel ? undefined : chosen },
              }))
            }
          />
        )}
      </td>
    </>
  );
}
