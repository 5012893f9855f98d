// A control with its label beside it, for a row of options.

import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

export function Labelled({ label, children }: { label: string; children: (id: string) => ComponentChildren }) {
  const id = useId();
  return (
    <span class="labelled">
      <label for={id}>{label}</label>
      {children(id)}
    </span>
  );
}

export function Check({ label, on, onChange }: { label: string; on: boolean; onChange: (on: boolean) => void }) {
  return (
    <label class="labelled">
      <input type="checkbox" checked={on} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />
      {label}
    </label>
  );
}
