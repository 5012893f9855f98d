// Draws one table of the analysis file as a form, from a list of its fields.

import { useId } from "preact/hooks";
import type { Parameter } from "#core";
import { Choice, defaultLabel, type Options } from "./Choice.tsx";
import { NumberInput, roundNumber } from "./NumberInput.tsx";
import { ParameterInput } from "./ParameterInput.tsx";

type Control =
  | { kind: "number" | "count"; placeholder?: string }
  | { kind: "choice"; options: Options<unknown> }
  | { kind: "parameter" | "text" };

export type Field<Table> = Control & {
  key: keyof Table & string;
  label: string;
  hint?: string;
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
  const applying = (set: Table) => {
    const effective = { ...defaults, ...Object.fromEntries(Object.entries(set).filter(([, x]) => x !== undefined)) };
    return (field: Field<Table>) => field.applies?.(effective as Table) ?? true;
  };
  const change = (field: Field<Table>, value: unknown) => {
    const next = { ...table, [field.key]: value };
    // Choosing another model drops the settings that belonged to the last one.
    if (field.kind === "choice") for (const other of fields) if (!applying(next)(other)) delete next[other.key];
    onChange(next);
  };
  return (
    <div class="form">
      {fields
        .filter((field) => table[field.key] !== undefined || applying(table)(field))
        .map((field) => (
          <Row
            key={field.key}
            field={field}
            value={table[field.key]}
            fallback={table[field.key] === undefined ? defaults?.[field.key] : undefined}
            onChange={(value) => change(field, value)}
          />
        ))}
    </div>
  );
}

interface RowProps {
  field: Control & { label: string; hint?: string };
  value: unknown;
  fallback: unknown;
  onChange: (value: unknown) => void;
}

function Row(props: RowProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.field.label}</label>
      <Input id={id} {...props} />
      {props.field.hint && <small>{props.field.hint}</small>}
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
        <ParameterInput {...common} label={field.label} value={value as Parameter} fallback={fallback as Parameter} />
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
    default:
      return (
        <NumberInput
          {...common}
          value={value as number | undefined}
          whole={field.kind === "count"}
          placeholder={field.placeholder ?? (typeof fallback === "number" ? roundNumber(fallback) : "none")}
        />
      );
  }
}
