// The summary's numbers as tables.

import { type Epidemic, type Estimate, type ParameterSummary, rounded, type Skyline, type Table } from "#core";

const hpd = ({ mean, median, hpd_lower, hpd_upper }: Estimate) => [mean, median, hpd_lower, hpd_upper].map(rounded);
const HPD = ["Mean", "Median", "95% HPD, from", "to"];

export function parameterTable(parameters: ParameterSummary[]): Table {
  const rows = parameters.map(({ name, estimate, ess, rhat }) => [
    name,
    ...hpd(estimate),
    ess ? rounded(Math.floor(ess)) : "–",
    rhat?.toFixed(3) ?? "–",
  ]);
  return { headings: ["Name", ...HPD, "ESS", "R-hat"], rows };
}

export function skylineTable({ age_title, points }: Skyline, epidemic: Epidemic | undefined): Table {
  const optional = (isThere: unknown, cell: string | undefined) => (isThere && cell !== undefined ? [cell] : []);
  const delta = epidemic?.become_uninfectious;
  const rows = points
    .filter((point) => !point.is_between_rows)
    .map(({ age, date, value }, at) => [
      rounded(age),
      ...optional(true, date?.toFixed(2)),
      ...hpd(value),
      ...[value.cpd_lower, value.cpd_upper].map(rounded),
      ...optional(true, epidemic?.prob_growing[at]?.toFixed(3)),
      ...optional(delta, rounded(delta?.points[at]?.value.median ?? 0)),
    ]);
  const headings = [
    age_title,
    ...optional(points[0]?.date !== undefined, "Year"),
    ...HPD,
    "95% central, from",
    "to",
    ...optional(epidemic, "Pr(R > 1)"),
    ...optional(delta, "Median δ"),
  ];
  return { headings, rows };
}
