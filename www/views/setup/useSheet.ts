// Asks the core for a locus's samples, again whenever a setting that bears on them changes.

import type { LocusSpec } from "#core";
import { files, namedFiles } from "../../state/files.ts";
import { useAnswer } from "../parts/useAnswer.ts";

/** Nothing without a locus, or if its file cannot be read: the analysis is then refused, with the reason. */
export function useSheet(locus: LocusSpec | undefined, withOverview: boolean) {
  const { rate, factor, clock, substitution, root_age, clade, error_rate, ...bearing } = locus ?? {};
  const { answer } = useAnswer(
    async (remote) =>
      locus && { file: locus.file, ...(await remote.samplesOf(bearing, namedFiles(locus), withOverview)) },
    [JSON.stringify(bearing), withOverview, files.value],
  );
  return locus && answer?.file === locus.file ? answer : undefined;
}
