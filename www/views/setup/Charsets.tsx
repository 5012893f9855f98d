// Offers to make loci of a NEXUS file's charsets, and to undo that.

import type { LocusSpec } from "#core";
import { edit, loci } from "../../state/analysis.ts";
import { baseName, files } from "../../state/files.ts";

/** Puts a locus for each of `charsets` where the file's first locus is, with its settings. Undefined is the whole. */
function replaceLoci(file: string, charsets: (string | undefined)[]): void {
  const isOfFile = (locus: LocusSpec) => baseName(locus.file) === file;
  const first = loci.value.find(isOfFile);
  const parts = charsets.map((charset) => ({ ...first, name: undefined, charset }));
  edit({ locus: loci.value.flatMap((locus) => (locus === first ? parts : isOfFile(locus) ? [] : [locus])) });
}

export function Charsets() {
  const isSplit = new Map(loci.value.map(({ file, charset }) => [baseName(file), charset !== undefined]));
  const offers = [...isSplit].flatMap(([file, split]) => {
    const content = files.value.get(file);
    const names = content?.kind === "alignment" ? content.charsets.map(([name]) => name) : [];
    return split || names.length > 1 ? [{ file, split, names }] : [];
  });
  if (offers.length === 0) return null;
  return (
    <ul class="unused">
      {offers.map(({ file, split, names }) => (
        <li key={file}>
          <span>
            {file} defines {names.length} charsets.{!split && " They can be loci if they are unlinked."}
          </span>
          <button type="button" class="link" onClick={() => replaceLoci(file, split ? [undefined] : names)}>
            {split ? "Use it whole" : "Make each a locus"}
          </button>
        </li>
      ))}
    </ul>
  );
}
