// What the data suggest before any run: the classic skyline, and the regression that checks the dates.

import { useState } from "preact/hooks";
import type { Clock } from "#core";
import { refusal, resolved } from "../../state/analysis.ts";
import { hasResult, isActive, isOutdated } from "../../state/result.ts";
import { selectSamples } from "../../state/samples.ts";
import { Choice } from "../fields/Choice.tsx";
import { Figure } from "../parts/Figure.tsx";

/** Gives way to a run of the same analysis. */
export function Preview() {
  const preview = resolved.value;
  if (!preview || refusal.value || isActive.value || (hasResult.value && !isOutdated.value)) return null;
  return (
    <div class="halves">
      <section class="card">
        <h2>
          Classic skyline <span class="tag">Preview</span>
        </h2>
        <Figure
          picture={preview.skyline}
          name="classic-skyline"
          label="A preview: the classic skyline of the starting tree"
        />
        <p class="hint">{preview.caution}</p>
      </section>
      <Clocks clocks={preview.clocks} />
    </div>
  );
}

function Clocks({ clocks }: { clocks: Clock[] }) {
  const [chosen, choose] = useState<string>();
  const clock = clocks.find(({ locus }) => locus === chosen) ?? clocks[0];
  if (!clock) return null;
  const place = resolved.value?.analysis.locus?.findIndex(({ name }) => name === clock.locus) ?? -1;
  const options = clocks.map(({ locus }) => [locus, locus] as const);
  return (
    <section class="card">
      <header>
        <h2>Do the dates show a clock?</h2>
        {clocks.length > 1 && <Choice label="Locus shown" options={options} value={clock.locus} onChange={choose} />}
      </header>
      <Figure
        picture={clock.picture}
        name="root-to-tip"
        label={`The root-to-tip regression of ${clock.locus}`}
        readable
        onPick={(sample) => selectSamples([sample], place)}
      />
      <p class="hint">{clock.verdict}</p>
    </section>
  );
}
