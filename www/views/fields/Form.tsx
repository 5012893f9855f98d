// Draws one table of the analysis file as a form, from a list of its fields.

import { useContext, useId, useState } from "preact/hooks";
import type { Parameter } from "#core";
import { Help, SettingsTopic } from "../help/Help.tsx";
import { Choice, defaultLabel, type Options } from "./Choice.tsx";
import { NumberInput, NumbersInput, roundNumber } from "./NumberInput.tsx";
import { ParameterInput } from "./ParameterInput.tsx";
import type { Domain } from "./PriorPicture.tsx";

type Control =
  | { kind: "number" | "count"; placeholder?: string }
  | { kind: "choice"; options: Options<unknown> }
  | { kind: "parameter"; domain?: Domain; isClockRate?: boolean }
  | { kind: "text" | "numbers" }
  | { kind: "table"; fields: readonly Field<Record<string, unknown>>[] };

export type Field<Table> = Control & {
  key: keyof Table & string;
  label: string;
  hint?: string | ((table: Table) => string);
  /** Whether the field means anything under these settings, defaults included. By default it does. */
  applies?: (table: Table) => boolean;
};

interface Props<Table> {
  fields: readonly Field<Table>[];
  /** What the user set. */
  table: Table;
  /** The same table as the core resolved it. */
  defaults: Table | undefined;
  onChange: (table: Table) => void;
}

export function Form<Table extends object>({ fields, table, defaults, onChange }: Props<Table>) {
  // What the user typed for another choice. The core refuses it under this one, so it waits here.
  const [aside, setAside] = useState<Partial<Table>>({});
  const effective = (set: Table, unset?: keyof Table) =>
    ({ ...defaults, ...(unset && { [unset]: undefined }), ...withoutEmpty(set) }) as Table;
  const change = (field: Field<Table>, value: unknown) => {
    const next: Table = { ...table, [field.key]: value };
    const waiting = { ...aside };
    for (const { key, applies } of field.kind === "choice" ? fields : []) {
      if (key === field.key) continue;
      const [from, to] = (applies?.(effective(next, field.key)) ?? true) ? [waiting, next] : [next, waiting];
      if (from[key] !== undefined) to[key] = from[key];
      delete from[key];
    }
    setAside(waiting);
    onChange(next);
  };
  const now = effective(table);
  const shown = fields.filter(({ key, applies }) => table[key] !== undefined || (applies?.(now) ?? true));
  const waiting = fields.filter((field) => aside[field.key] !== undefined && !shown.includes(field));
  const rows = shown.map((field) => (
    <Row
      key={field.key}
      field={{ ...field, hint: typeof field.hint === "function" ? field.hint(now) : field.hint }}
      value={table[field.key]}
      fallback={table[field.key] === undefined || field.kind === "table" ? defaults?.[field.key] : undefined}
      onChange={(value) => change(field, value)}
    />
  ));
  // The note follows the first row, which is the choice of model.
  return (
    <div class="form">
      {rows[0]}
      {waiting.length > 0 && (
        <p class="message aside">
          Set aside until you switch back, as this choice does not use them:{" "}
          {waiting.map(({ label }) => label).join("; ")}.
        </p>
      )}
      {rows.slice(1)}
    </div>
  );
}

function withoutEmpty(table: object): object {
  return Object.fromEntries(Object.entries(table).filter(([, value]) => value !== undefined));
}

interface RowProps {
  field: Control & { key: string; label: string; hint?: string };
  value: unknown;
  fallback: unknown;
  onChange: (value: unknown) => void;
}

function Row(props: RowProps) {
  const [id, topic] = [useId(), useContext(SettingsTopic)];
  const { field, value, fallback, onChange } = props;
  if (field.kind === "table") {
    const change = (table: object) => onChange(Object.keys(withoutEmpty(table)).length > 0 ? table : undefined);
    const [table = {}, defaults] = [value, fallback] as (Record<string, unknown> | undefined)[];
    return (
      <fieldset class="subtable" aria-label={field.label}>
        <Form fields={field.fields} table={table} defaults={defaults} onChange={change} />
      </fieldset>
    );
  }
  return (
    <div class="field">
      <label for={id}>{field.label}</label>
      <Input id={id} {...props} />
      {field.hint && <small>{field.hint}</small>}
      {topic && <Help topic={topic} setting={field.key} />}
    </div>
  );
}

function Input({ id, field, value, fallback, onChange }: RowProps & { id: string }) {
  const common = { id, onChange };
  switch (field.kind) {
    case "choice":
      return <Choice {...common} options={field.options} value={value} unset={defaultLabel(field.options, fallback)} />;
    case "parameter":
      return (
        <ParameterInput
          {...common}
          label={field.label}
          domain={field.domain}
          isClockRate={field.isClockRate}
          value={value as Parameter}
          fallback={fallback as Parameter}
        />
      );
    case "text":
      return (
        <input
          type="text"
          id={id}
          value={String(value ?? "")}
          placeholder={String(fallback ?? "")}
          onInput={({ currentTarget }) => onChange(currentTarget.value || undefined)}
        />
      );
    case "numbers":
      return <NumbersInput {...common} values={value as number[] | undefined} />;
    case "number":
    case "count":
      return (
        <NumberInput
          {...common}
          value={value as number | undefined}
          whole={field.kind === "count"}
          placeholder={field.placeholder ?? (typeof fallback === "number" ? roundNumber(fallback) : "none")}
        />
      );
    case "table":
      return null;
  }
}
