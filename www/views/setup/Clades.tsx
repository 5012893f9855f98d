// A locus's clades: sets of samples that can be held monophyletic, and whose ancestor's age can be calibrated.

import { useId } from "preact/hooks";
import type { CladeSpec } from "#core";
import { Form } from "../fields/Form.tsx";
import { CLADE_FIELDS } from "./fields.ts";

interface Props {
  clades: CladeSpec[];
  /** The locus's samples. */
  names: string[];
  onChange: (clades: CladeSpec[] | undefined) => void;
}

export function Clades({ clades, names, onChange }: Props) {
  const id = useId();
  const replace = (index: number, ...others: CladeSpec[]) => {
    const next = clades.toSpliced(index, 1, ...others);
    onChange(next.length > 0 ? next : undefined);
  };
  return (
    <>
      {clades.map((clade, index) => (
        <fieldset key={index} class="subtable" aria-label={`Clade ${index + 1}`}>
          <Form
            fields={CLADE_FIELDS}
            table={clade}
            defaults={{ monophyletic: true }}
            onChange={(next) => replace(index, next)}
          />
          <div class="form">
            <div class="field">
              <label for={`${id}-${index}`}>Samples</label>
              <select
                id={`${id}-${index}`}
                multiple
                size={Math.min(8, names.length)}
                onChange={({ currentTarget }) =>
                  replace(index, { ...clade, samples: [...currentTarget.selectedOptions].map(({ value }) => value) })
                }
              >
                {names.map((name) => (
                  <option key={name} value={name} selected={clade.samples?.includes(name)}>
                    {name}
                  </option>
                ))}
              </select>
              <small>Hold Ctrl, ⌘ or Shift to choose several.</small>
            </div>
          </div>
          <button type="button" class="link" onClick={() => replace(index)}>
            Remove this clade
          </button>
        </fieldset>
      ))}
      <button type="button" class="link" onClick={() => replace(clades.length, { name: `clade${clades.length + 1}` })}>
        Add a clade
      </button>
    </>
  );
}
