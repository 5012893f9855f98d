// The numbers behind the figure, and the estimate of each parameter.

import { useState } from "preact/hooks";
import { type Estimate, rounded, type Summary } from "#core";

const INTERVAL = ["Median", "Mean", "95% central, from", "to", "95% HPD, from", "to"];

const interval = ({ median, mean, cpd_lower, cpd_upper, hpd_lower, hpd_upper }: Estimate) =>
  [median, mean, cpd_lower, cpd_upper, hpd_lower, hpd_upper].map(rounded);

export function Tables({ summary: { skyline, parameters } }: { summary: Summary }) {
  return (
    <section class="card tables" aria-label="Tables">
      <FoldedTable
        title="Parameters"
        headings={["Name", ...INTERVAL, "ESS", "R-hat"]}
        rows={() =>
          parameters.map(({ name, estimate, ess, rhat }) => [
            name,
            ...interval(estimate),
            ess ? rounded(Math.floor(ess)) : "–",
            rhat?.toFixed(3) ?? "–",
          ])
        }
      />
      <FoldedTable
        title="The skyline in numbers"
        headings={[skyline.age_title, ...INTERVAL]}
        rows={() => skyline.points.map(({ age, size }) => [rounded(age), ...interval(size)])}
      />
    </section>
  );
}

/** Makes its rows only while it is open. The first cell names a row. */
function FoldedTable({ title, headings, rows }: { title: string; headings: string[]; rows: () => string[][] }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && (
        <div class="scrolls">
          <table aria-label={title}>
            <thead>
              <tr>
                {headings.map((heading) => (
                  <th scope="col">{heading}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows().map(([name, ...cells]) => (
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
      )}
    </details>
  );
}
