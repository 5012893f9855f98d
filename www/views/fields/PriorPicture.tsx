// A prior's density, with its 95% range shaded and in words.

import { useMemo } from "preact/hooks";
import { type Prior, sketchPrior } from "#core";

const RANGES = { positive: [0, Infinity], share: [0, 1], real: [-Infinity, Infinity] } as const;
export type Domain = keyof typeof RANGES;

export function PriorPicture({ prior, domain = "positive" }: { prior: Prior; domain: Domain | undefined }) {
  const isTyped = Object.values(prior).every((numbers) => !Object.values(numbers).some(Number.isNaN));
  const sketch = useMemo(
    () => (isTyped ? sketchPrior(prior, RANGES[domain][0], RANGES[domain][1]) : undefined),
    [JSON.stringify(prior), domain],
  );
  if (!sketch)
    return isTyped ? <small>It has no 95% range: it is improper, or its numbers are out of range.</small> : null;
  const { heights, range, words } = sketch;
  const points = heights.map((height, step) => [step / (heights.length - 1), 1 - height] as const);
  const inside = points.filter(([x]) => range[0] <= x && x <= range[1]);
  return (
    <div class="prior-picture">
      <svg viewBox="0 -0.05 1 1.05" preserveAspectRatio="none" aria-hidden="true">
        <polygon points={[[inside[0]?.[0] ?? 0, 1], ...inside, [inside.at(-1)?.[0] ?? 0, 1]].join(" ")} />
        <polyline points={points.join(" ")} />
      </svg>
      <small>{words}</small>
    </div>
  );
}
