// The settings that fit a figure to a journal's page.

import type { Adjustments, AxisAdjustments, Event } from "#core";
import { type Field, Form } from "../fields/Form.tsx";

const SIZE: Field<Adjustments>[] = [
  { key: "width_cm", label: "Width in cm", kind: "number", placeholder: "19" },
  { key: "height_cm", label: "Height in cm", kind: "number", placeholder: "in proportion" },
  { key: "font_points", label: "Size of the type in points", kind: "number", placeholder: "in proportion" },
  {
    key: "serif",
    label: "Typeface",
    kind: "choice",
    options: [
      [false, "Helvetica"],
      [true, "Times"],
    ],
  },
];

const axis = (name: string, directions: [string, string]): Field<AxisAdjustments>[] => [
  { key: "title", label: `Title of the ${name} axis`, kind: "text" },
  { key: "from", label: `Least ${name} value`, kind: "number", placeholder: "as it is" },
  { key: "to", label: `Greatest ${name} value`, kind: "number", placeholder: "as it is" },
  {
    key: "reversed",
    label: `The ${name} axis runs`,
    kind: "choice",
    options: [
      [false, directions[0]],
      [true, directions[1]],
    ],
  },
];
const [HORIZONTAL, VERTICAL] = [
  axis("horizontal", ["As it is", "The other way"]),
  axis("vertical", ["Upwards", "Downwards"]),
];

const EVENT: Field<Event>[] = [
  { key: "label", label: "Event or period", kind: "text" },
  { key: "from", label: "At, or from", kind: "number", placeholder: "a place on the horizontal axis" },
  { key: "to", label: "Until", kind: "number", placeholder: "for a period" },
];

export function AdjustFigure({ value, onChange }: { value: Adjustments; onChange: (value: Adjustments) => void }) {
  const { x = {}, y = {}, events = [] } = value;
  const set = (changes: Adjustments) => onChange({ ...value, ...changes });
  return (
    <div class="adjust">
      <Form fields={SIZE} table={value} defaults={{ serif: false }} onChange={onChange} />
      <Form fields={HORIZONTAL} table={x} defaults={{ reversed: false }} onChange={(x) => set({ x })} />
      <Form fields={VERTICAL} table={y} defaults={{ reversed: false }} onChange={(y) => set({ y })} />
      {events.map((event, at) => (
        <Form
          fields={EVENT}
          table={event}
          defaults={undefined}
          onChange={(next) => set({ events: events.with(at, next) })}
        />
      ))}
      <div class="toolbar">
        <button type="button" class="link" onClick={() => set({ events: [...events, {}] })}>
          Mark an event or a period
        </button>
        <button type="button" class="link" onClick={() => onChange({})}>
          Undo all
        </button>
      </div>
    </div>
  );
}
