// Histories of size, each with sliders for its numbers.

import { useState } from "preact/hooks";
import type { SourceNote } from "#core";
import { Choice } from "../fields/Choice.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { Check, Labelled } from "../parts/Labelled.tsx";
import { Reply } from "./Reply.tsx";

/** A slider's ends and start, in a unit of time that is near the age of the common ancestor, raised to `time`. */
type Slider = { key: string; label: string; range: [number, number]; start: number; time: -1 | 0 | 1 };

const MODELS: { name: string; title: string; sliders: Slider[] }[] = [
  { name: "constant", title: "Constant", sliders: [] },
  {
    name: "exponential",
    title: "Exponential",
    sliders: [{ key: "beta", label: "Growth, β", range: [0, 5], start: 0.7, time: -1 }],
  },
  {
    name: "constant-then-growth",
    title: "Constant, then growth",
    sliders: [
      { key: "beta", label: "Late growth, β", range: [0, 60], start: 30, time: -1 },
      { key: "s", label: "Began at age", range: [0, 0.5], start: 0.1, time: 1 },
      { key: "lambda0", label: "1 ÷ size now", range: [0.01, 1], start: 0.05, time: 0 },
    ],
  },
  {
    name: "bottleneck",
    title: "Bottleneck",
    sliders: [
      { key: "alpha", label: "Times smaller", range: [1, 50], start: 10, time: 0 },
      { key: "s1", label: "Ended at age", range: [0, 1], start: 0.165, time: 1 },
      { key: "s2", label: "Began at the age", range: [0, 1], start: 0.175, time: 1 },
    ],
  },
];

export function SizeQuestion({ note }: { note: SourceNote }) {
  const [chosen, setChosen] = useState(["constant", "exponential"]);
  const [values, setValues] = useState<Record<string, number | undefined>>({});
  const [own, setOwn] = useState("");
  const [followed, follow] = useState<string | undefined>("exponential beta");
  const unit = 10 ** Math.round(Math.log10(note.typical_age));
  const scaled = (value: number, { time }: Slider) => Number((value * unit ** time).toPrecision(3));
  const valueFor = (name: string, slider: Slider) => values[`${name} ${slider.key}`] ?? scaled(slider.start, slider);
  const written = ({ name, sliders }: (typeof MODELS)[number], without?: Slider) => {
    const settings = sliders.map(
      (slider) => `${slider.key}=${slider === without ? scaled(slider.start, slider) : valueFor(name, slider)}`,
    );
    return [name, settings.join()].filter(Boolean).join(":");
  };
  const shown = MODELS.filter(({ name }) => chosen.includes(name));
  const curves = shown.flatMap((model) =>
    model.sliders.map((slider) => ({ id: `${model.name} ${slider.key}`, model, slider })),
  );
  const curve = curves.find(({ id }) => id === followed) ?? curves[0];
  const rangeOf = (slider: Slider) => slider.range.map((end) => scaled(end, slider)) as [number, number];
  // A bottleneck cannot end before it began.
  const curveRange = ({ model, slider }: (typeof curves)[number]): [number, number] => {
    const [[low, high], other] = [
      rangeOf(slider),
      model.sliders.find(({ key }) => key === { s1: "s2", s2: "s1" }[slider.key]),
    ];
    return !other
      ? [low, high]
      : slider.key === "s1"
        ? [low, valueFor(model.name, other)]
        : [valueFor(model.name, other), high];
  };
  return (
    <>
      <section class="card">
        <div class="models">
          {MODELS.map(({ name, title, sliders }) => (
            <fieldset key={name} aria-label={title}>
              <Check
                label={title}
                on={chosen.includes(name)}
                onChange={(on) => setChosen(on ? [...chosen, name] : chosen.filter((other) => other !== name))}
              />
              {sliders
                .filter(() => chosen.includes(name))
                .map((slider) => {
                  const [[min, max], value] = [rangeOf(slider), valueFor(name, slider)];
                  const set = (next: number | undefined) => setValues({ ...values, [`${name} ${slider.key}`]: next });
                  return (
                    <Labelled key={slider.key} label={slider.label}>
                      {(id) => (
                        <>
                          <input
                            id={id}
                            type="range"
                            min={min}
                            max={max}
                            step="any"
                            value={value}
                            onInput={({ currentTarget }) => set(Number(currentTarget.valueAsNumber.toPrecision(3)))}
                          />
                          <NumberInput label={`${slider.label}: value`} value={value} required onChange={set} />
                        </>
                      )}
                    </Labelled>
                  );
                })}
            </fieldset>
          ))}
          <Labelled label="Any other">
            {(id) => (
              <input
                id={id}
                placeholder="piecewise:ages=0/0.5,sizes=1/0.2"
                onChange={({ currentTarget }) => setOwn(currentTarget.value.trim())}
              />
            )}
          </Labelled>
        </div>
        <Reply inquiry={{ kind: "compare", models: [...shown.map((model) => written(model)), own].filter(Boolean) }} />
      </section>
      {curve && (
        <section class="card">
          <header>
            <h2>The likelihood of one parameter</h2>
            <Choice
              label="Parameter followed"
              options={curves.map(({ id, model, slider }) => [id, `${model.title}: ${slider.label}`] as const)}
              value={curve.id}
              onChange={follow}
            />
          </header>
          <Reply
            inquiry={{
              kind: "curve",
              models: [written(curve.model, curve.slider.key === "beta" ? curve.slider : undefined)],
              curve: { key: curve.slider.key, range: curveRange(curve) },
            }}
          />
        </section>
      )}
    </>
  );
}
