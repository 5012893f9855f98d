// What the data suggest before any run: the classic skyline, and the regression that checks the dates.

import { useState } from "preact/hooks";
import type { ClockPreview } from "#core";
import { refusal, resolved } from "../../state/analysis.ts";
import { isActive, isOutdated, report } from "../../state/run.ts";
import { Choice } from "../fields/Choice.tsx";
import { FigureCanvas } from "../results/FigureCanvas.tsx";

/** Gives way to a run of the same analysis. */
export function Preview() {
  const preview = resolved.value?.preview;
  if (!preview || refusal.value || isActive.value || (report.value && !isOutdated.value)) return null;
  return (
    <div class="previews">
      <section class="card">
        <h2>
          Classic skyline <span class="tag">Preview</span>
        </h2>
        <FigureCanvas figure={preview.skyline} label="A preview: the classic skyline of the starting tree" />
        <p class="hint">{preview.caution}</p>
      </section>
      <Clocks clocks={preview.clocks} />
    </div>
  );
}

function Clocks({ clocks }: { clocks: ClockPreview[] }) {
  const [chosen, choose] = useState<string>();
  const clock = clocks.find(({ locus }) => locus === chosen) ?? clocks[0];
  if (!clock) return null;
  const options = clocks.map(({ locus }) => [locus, locus] as const);
  return (
    <section class="card">
      <header>
        <h2>Do the dates show a clock?</h2>
        {clocks.length > 1 && <Choice label="Locus shown" options={options} value={clock.locus} onChange={choose} />}
      </header>
      <FigureCanvas figure={clock.figure} label={`The root-to-tip regression of ${clock.locus}`} />
      <p class="hint">{clock.verdict}</p>
    </section>
  );
}
