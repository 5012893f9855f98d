// Edits a parameter: left to its default, fixed at a number, or estimated under a prior.

import { useId } from "preact/hooks";
import type { Parameter, Prior } from "#core";
import { Choice } from "./Choice.tsx";
import { NumberInput, roundNumber } from "./NumberInput.tsx";
import { type Domain, PriorPicture } from "./PriorPicture.tsx";

type KeyOfAny<T> = T extends unknown ? keyof T : never;
type Family = KeyOfAny<Prior>;
type Numbers = Record<string, number | undefined>;

/** Every family also takes `min` and `max`. */
const FAMILIES: Record<Family, { label: string; needs: string[] }> = {
  lognormal: { label: "Lognormal", needs: ["mu", "sigma"] },
  exponential: { label: "Exponential", needs: ["mean"] },
  gamma: { label: "Gamma", needs: ["shape", "scale"] },
  "inverse-gamma": { label: "Inverse gamma", needs: ["shape", "scale"] },
  beta: { label: "Beta", needs: ["alpha", "beta"] },
  normal: { label: "Normal", needs: ["mean", "sd"] },
  laplace: { label: "Laplace", needs: ["location", "scale"] },
  uniform: { label: "Uniform", needs: ["min", "max"] },
  "one-over-x": { label: "1/x", needs: [] },
  "ctmc-reference": { label: "CTMC reference", needs: [] },
};

const KINDS = [
  ["fixed", "Fixed"] as const,
  ...Object.entries(FAMILIES).map(([family, { label }]) => [family as Family, `${label} prior`] as const),
];

const unpack = (prior: Prior) => Object.entries(prior)[0] as [Family, Numbers];
const pack = (family: Family, numbers: Numbers) => ({ [family]: numbers }) as unknown as Prior;

export function describeParameter(parameter: Parameter): string {
  if (typeof parameter === "number") return roundNumber(parameter);
  const [family, numbers] = unpack(parameter);
  const parts = Object.entries(numbers).flatMap(([key, x]) => (x === undefined ? [] : `${key} ${roundNumber(x)}`));
  return [FAMILIES[family].label, ...parts].join(", ");
}

/** Starts from the default where it is of this kind. Other numbers depend on the data's scale, so they start empty. */
function startingValue(kind: Family | "fixed", fallback: Parameter | undefined): Parameter {
  if (kind === "fixed") return typeof fallback === "number" ? fallback : Number.NaN;
  if (typeof fallback === "object" && kind in fallback) return fallback;
  return pack(kind, Object.fromEntries(FAMILIES[kind].needs.map((key) => [key, Number.NaN])));
}

interface Props {
  id: string;
  label: string;
  domain: Domain | undefined;
  /** Only a clock rate can have the CTMC reference prior. */
  isClockRate: boolean | undefined;
  value: Parameter | undefined;
  fallback: Parameter | undefined;
  onChange: (value: Parameter | undefined) => void;
}

export function ParameterInput({ id, label, domain, isClockRate, value, fallback, onChange }: Props) {
  const shown = value ?? fallback;
  return (
    <>
      <Choice<Family | "fixed">
        id={id}
        options={KINDS.filter(([kind]) => kind !== "ctmc-reference" || isClockRate)}
        value={typeof value === "object" ? unpack(value)[0] : value === undefined ? undefined : "fixed"}
        unset={value === undefined && fallback !== undefined ? describeParameter(fallback) : "Default"}
        onChange={(kind) => onChange(kind && startingValue(kind, fallback))}
      />
      {typeof value === "number" && (
        <NumberInput label={`${label}: value`} value={value} onChange={onChange} required />
      )}
      {typeof value === "object" && <PriorNumbers prior={value} onChange={onChange} />}
      {typeof shown === "object" && <PriorPicture prior={shown} domain={domain} />}
    </>
  );
}

function PriorNumbers({ prior, onChange }: { prior: Prior; onChange: (prior: Prior) => void }) {
  const id = useId();
  const [family, numbers] = unpack(prior);
  const { needs } = FAMILIES[family];
  return (
    <div class="prior">
      {[...new Set([...needs, "min", "max"])].map((key) => (
        <div key={`${family} ${key}`}>
          <label for={id + key}>{key}</label>
          <NumberInput
            id={id + key}
            value={numbers[key]}
            required={needs.includes(key)}
            placeholder={needs.includes(key) ? undefined : "none"}
            onChange={(x) => onChange(pack(family, { ...numbers, [key]: x }))}
          />
        </div>
      ))}
    </div>
  );
}
