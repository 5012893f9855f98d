// Asks whether a NEXUS file's charsets are linked, makes partitions or loci of them, and offers to undo that.

import type { LocusSpec } from "#core";
import { edit, loci } from "../../state/analysis.ts";
import { baseName, files } from "../../state/files.ts";

/** Puts a locus for each of `charsets` where the file's first locus is, with its settings. Undefined is the whole. */
function replaceLoci(file: string, charsets: (string | undefined)[], partitions?: "charsets"): void {
  const isOfFile = (locus: LocusSpec) => baseName(locus.file) === file;
  const first = loci.value.find(isOfFile);
  const parts = charsets.map((charset) => ({
    ...first,
    name: undefined,
    charset,
    partitions,
    reading_frame: undefined,
  }));
  edit({ locus: loci.value.flatMap((locus) => (locus === first ? parts : isOfFile(locus) ? [] : [locus])) });
}

export function Charsets() {
  const byFile = new Map(loci.value.map((locus) => [baseName(locus.file), locus]));
  const offers = [...byFile].flatMap(([file, { charset, partitions }]) => {
    const content = files.value.get(file);
    const names = content?.kind === "alignment" ? content.charsets.map(([name]) => name) : [];
    const use = charset !== undefined ? "loci" : partitions === "charsets" ? "partitions" : undefined;
    return use || names.length > 1 ? [{ file, use, names }] : [];
  });
  if (offers.length === 0) return null;
  return (
    <ul class="unused">
      {offers.map(({ file, use, names }) => (
        <li key={file}>
          <span>
            {file} defines {names.length} charsets.{" "}
            {use
              ? `They are used as ${use}.`
              : "Are they inherited together, like the genes of one mitochondrion? If so, they are partitions of one locus. If they are unlinked, each is a locus."}
          </span>
          {!use && (
            <button type="button" class="link" onClick={() => replaceLoci(file, [undefined], "charsets")}>
              Make each a partition
            </button>
          )}
          <button type="button" class="link" onClick={() => replaceLoci(file, use ? [undefined] : names)}>
            {use ? "Use it whole" : "Make each a locus"}
          </button>
        </li>
      ))}
    </ul>
  );
}
