// Where time comes from. The answer is read off the loci's rates and dates, and choosing one sets those.

import { useId, useState } from "preact/hooks";
import { edit, loci } from "../../state/analysis.ts";
import { tables } from "../../state/files.ts";
import { datedFrom } from "../../state/samples.ts";
import { Choice, words } from "../fields/Choice.tsx";

type Source = "rate" | "dates" | "both" | "neither";

const SOURCES = words<Source>({
  rate: "A known rate",
  dates: "Sampling dates",
  both: "A rate and dates",
  neither: "Neither",
});

const HINTS: Record<Source, string> = {
  rate: "Type it in the table of loci. One locus’s is enough; the others’ are then estimated.",
  dates: "From the sequences’ names or a table. The rate is then estimated.",
  both: "Both are set in the table of loci.",
  neither: "The curve has its shape, but time is in substitutions per site.",
};

export function TimeSource() {
  const id = useId();
  const [wantsRate, setWantsRate] = useState(false);
  const hasRate = wantsRate || loci.value.some(({ rate }) => rate !== undefined);
  const hasDates = loci.value.some(({ dates }) => dates !== undefined);
  const source = hasDates ? (hasRate ? "both" : "dates") : hasRate ? "rate" : "neither";
  const choose = (next: Source | undefined) => {
    const [withRate, withDates] = [next === "rate" || next === "both", next === "dates" || next === "both"];
    setWantsRate(withRate);
    const locus = loci.value.map((own) => ({
      ...own,
      rate: withRate ? own.rate : undefined,
      ...datedFrom(own, withDates ? (hasDates ? own.dates : (tables.value[0] ?? "names")) : undefined),
    }));
    edit({ locus });
  };
  return (
    <div class="field">
      <label for={id}>Time comes from</label>
      <Choice id={id} options={SOURCES} value={source} onChange={choose} />
      <small>{HINTS[source]}</small>
    </div>
  );
}
