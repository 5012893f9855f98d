// Was the curve higher at one time than at another? The answer is from the draws, not from the two bands.

import { useState } from "preact/hooks";
import type { Skyline } from "#core";
import { report } from "../../state/result.ts";
import { NumberInput } from "../fields/NumberInput.tsx";
import { Problems } from "../Messages.tsx";
import { Labelled } from "../parts/Labelled.tsx";
import { useAnswer } from "../parts/useAnswer.ts";

export function ContrastCard({ skyline }: { skyline: Skyline }) {
  const [typed, setTyped] = useState<{ first?: number; second?: number }>({});
  const youngest = skyline.points[0]?.date;
  const middle = Number(((skyline.data_limit ?? skyline.points.at(-1)?.age ?? 0) / 2).toPrecision(1));
  const usual =
    youngest === undefined ? [0, middle] : [youngest, youngest - middle].map((year) => Math.floor(10 * year) / 10);
  const [first = 0, second = 0] = [typed.first ?? usual[0], typed.second ?? usual[1]];
  const { answer, problem } = useAnswer(
    async (remote) => (Number.isNaN(first + second) ? "" : remote.contrast(first, second)),
    [typed],
    report.value,
  );
  const noun = youngest === undefined ? "age" : "year";
  return (
    <section class="card">
      <header>
        <h2>Larger at one time than another?</h2>
        <div class="toolbar">
          {(["first", "second"] as const).map((which, at) => (
            <Labelled key={which} label={`${at === 0 ? "One" : "Other"} ${noun}`}>
              {(id) => (
                <NumberInput
                  id={id}
                  value={typed[which]}
                  placeholder={String(usual[at])}
                  onChange={(time) => setTyped({ ...typed, [which]: time })}
                />
              )}
            </Labelled>
          ))}
        </div>
      </header>
      <p class="verdict">{answer}</p>
      <Problems problems={[problem]} />
    </section>
  );
}
