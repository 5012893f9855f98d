// The numbers behind the figure, and the estimate of each parameter.

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { type Estimate, type ParameterSummary, rounded, type Summary } from "#core";

const INTERVAL = ["Median", "Mean", "95% central, from", "to", "95% HPD, from", "to"];

const interval = ({ median, mean, cpd_lower, cpd_upper, hpd_lower, hpd_upper }: Estimate) =>
  [median, mean, cpd_lower, cpd_upper, hpd_lower, hpd_upper].map(rounded);

export function Tables({ summary }: { summary: Summary }) {
  return (
    <section class="card tables" aria-label="Tables">
      <Folded title="Parameters">
        <ParameterTable title="Parameters" parameters={summary.parameters} note={summary.numbering} />
      </Folded>
      <Folded title="The skyline in numbers">
        <SkylineTable summary={summary} />
      </Folded>
    </section>
  );
}

interface ParameterProps {
  title: string;
  parameters: ParameterSummary[];
  note: string | undefined;
}

export function ParameterTable({ title, parameters, note }: ParameterProps) {
  const rows = parameters.map(({ name, estimate, ess, rhat }) => [
    name,
    ...interval(estimate),
    ess ? rounded(Math.floor(ess)) : "–",
    rhat?.toFixed(3) ?? "–",
  ]);
  return <Table title={title} note={note} headings={["Name", ...INTERVAL, "ESS", "R-hat"]} rows={rows} />;
}

function SkylineTable({ summary: { skyline, epidemic } }: { summary: Summary }) {
  const headings = [skyline.age_title, ...(skyline.points[0]?.date === undefined ? [] : ["Year"]), ...INTERVAL];
  const rows = skyline.points.map(({ age, date, value }, at) => [
    rounded(age),
    ...(date === undefined ? [] : [date.toFixed(2)]),
    ...interval(value),
    ...(epidemic ? [epidemic.prob_growing[at]?.toFixed(3) ?? ""] : []),
  ]);
  const steps = skyline.stepwise ? " Each row holds for the ages between the row above and its own." : "";
  return (
    <Table
      title="The skyline in numbers"
      note={`${skyline.value_title}.${steps}`}
      headings={epidemic ? [...headings, "Pr(R > 1)"] : headings}
      rows={rows}
    />
  );
}

/** Draws its content only while it is open. */
function Folded({ title, children }: { title: string; children: ComponentChildren }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && children}
    </details>
  );
}

interface TableProps {
  title: string;
  note: string | undefined;
  headings: string[];
  /** The first cell names a row. */
  rows: string[][];
}

function Table({ title, note, headings, rows }: TableProps) {
  return (
    <div class="scrolls">
      <table class="estimates" aria-label={title}>
        {note && <caption class="hint">{note}</caption>}
        <thead>
          <tr>
            {headings.map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells]) => (
            <tr>
              <th scope="row">{name}</th>
              {cells.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
