// What a locus's alignment holds, as cells of the table of loci.

import type { LocusSpec } from "#core";
import { baseName, files } from "../../state/files.ts";

const TITLES = [
  ["Sequences", "Identical ones included"],
  ["Sites", "Columns of the alignment"],
  ["Variable", "Segregating sites"],
  ["π", "Diversity: the mean number of differences per site between two sequences"],
  ["Tajima’s D", "Near 0 at constant size, below 0 after growth"],
];

export const COUNT_COLUMNS = TITLES.length;

export function CountTitles() {
  return (
    <>
      {TITLES.map(([title, meaning]) => (
        <th key={title} scope="col" class="count" title={meaning}>
          {title}
        </th>
      ))}
    </>
  );
}

export function Counts({ locus }: { locus: LocusSpec }) {
  const content = files.value.get(baseName(locus.file));
  if (content?.kind === "tree") {
    return (
      <td colSpan={COUNT_COLUMNS} class="count">
        A fixed tree of {content.tips.toLocaleString("en")} tips
      </td>
    );
  }
  if (content?.kind === "loci") {
    return (
      <td colSpan={COUNT_COLUMNS} class="count">
        Read as {content.format}
      </td>
    );
  }
  if (content?.kind !== "alignment") {
    return (
      <td colSpan={COUNT_COLUMNS} class="count invalid">
        Add {baseName(locus.file)}
      </td>
    );
  }
  const { diversity, charsets } = content;
  const own = locus.charset === undefined ? diversity : charsets.find(([name]) => name === locus.charset)?.[1];
  if (!own) return <td colSpan={COUNT_COLUMNS} />;
  return (
    <>
      <td class="count" data-title={TITLES[0]?.[0]}>
        {own.sequences.toLocaleString("en")}
      </td>
      <td class="count" data-title={TITLES[1]?.[0]}>
        {own.sites.toLocaleString("en")}
      </td>
      <td class="count" data-title={TITLES[2]?.[0]}>
        {own.segregating_sites.toLocaleString("en")}
      </td>
      <td class="count" data-title={TITLES[3]?.[0]}>
        {own.pairwise.toLocaleString("en", { maximumSignificantDigits: 2 })}
      </td>
      <td class="count" data-title={TITLES[4]?.[0]}>
        {own.tajimas_d?.toFixed(2).replace("-", "−") ?? "–"}
      </td>
    </>
  );
}
