// "Has the size changed?": the core's sentence, the number of changes against its prior, and when they happened.

import type { Changes } from "#core";
import { ResultFigure } from "../parts/Figure.tsx";
import { skylineOptions } from "./SkylineControls.tsx";

/** The bars end at the last number of changes with this much probability. */
const VISIBLE = 0.005;

const percent = (probability: number) => `${(100 * probability).toFixed(1)}%`;

export function ChangesCard({ changes, provisional }: { changes: Changes; provisional: boolean }) {
  const { posterior, prior, verdict, credible_set } = changes;
  const last = Math.max(...[posterior, prior].map((bars) => bars.findLastIndex((p) => p >= VISIBLE)));
  const bars = Array.from({ length: last + 1 }, (_, r) => ({ r, before: prior[r] ?? 0, after: posterior[r] ?? 0 }));
  const hasPrior = prior.length > 0;
  const tallest = Math.max(...posterior, ...prior);
  const readings = bars.map(
    ({ r, before, after }) => `${r}: ${percent(after)}${hasPrior ? `, prior ${percent(before)}` : ""}`,
  );
  return (
    <section class="card changes">
      <div>
        <h2>Has the size changed? {provisional && <span class="tag">So far</span>}</h2>
        <p class="verdict">{verdict}</p>
        <p class="hint">Number of changes, 95% credible set: {credible_set.join(", ")}.</p>
      </div>
      <figure>
        <div class="bars" role="img" aria-label={`Number of changes. ${readings.join("; ")}`}>
          {bars.map(({ r, before, after }) => (
            <div key={r} title={readings[r]}>
              {hasPrior && <i class="before" style={{ height: percent(before / tallest) }} />}
              <i class="after" style={{ height: percent(after / tallest) }} />
              <span>{r % Math.ceil(bars.length / 12) === 0 && r}</span>
            </div>
          ))}
        </div>
        <figcaption class="hint">
          Number of changes{" "}
          {hasPrior && (
            <>
              <i class="key before" /> prior
            </>
          )}{" "}
          <i class="key after" /> posterior
        </figcaption>
      </figure>
      <div class="when">
        <ResultFigure
          view={{ kind: "change-times", options: skylineOptions.value }}
          name="changes"
          label="When the size changed"
        />
      </div>
    </section>
  );
}
