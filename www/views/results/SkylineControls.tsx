// How skylines are drawn. The choices hold for every figure of one.

import { signal } from "@preact/signals";
import type { SkylineOptions } from "#core";
import { Choice } from "../fields/Choice.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { Check, Labelled } from "../parts/Labelled.tsx";

export const skylineOptions = signal<SkylineOptions>({});

function set(changes: SkylineOptions): void {
  skylineOptions.value = { ...skylineOptions.value, ...changes };
}

export const unzoom = () => set({ from: undefined, to: undefined });

export function zoomTo(from: number, to: number): void {
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(to - from)));
  set({ from: Number(from.toFixed(decimals)), to: Number(to.toFixed(decimals)) });
}

const either = (no: string, yes: string) => [[false, no] as const, [true, yes] as const];

/** `ofRates` has the usual look of a figure of R. A comparison has no draws to show. */
export function SkylineControls({ ofRates = false, hasDraws = false }) {
  const {
    mean = false,
    hpd = ofRates,
    log_value = !ofRates,
    log_time = false,
    draws = false,
    from,
    to,
  } = skylineOptions.value;
  return (
    <div class="toolbar">
      <Choice label="Curve" options={either("Median", "Mean")} value={mean} onChange={(mean) => set({ mean })} />
      <Choice
        label="Bands"
        options={either("Central bands", "HPD bands")}
        value={hpd}
        onChange={(hpd) => set({ hpd })}
      />
      <Check label={ofRates ? "Log R" : "Log size"} on={log_value} onChange={(log_value) => set({ log_value })} />
      <Check
        label="Log time"
        on={log_time}
        onChange={(log_time) => set({ log_time, from: undefined, to: undefined })}
      />
      {hasDraws && <Check label="Draws" on={draws} onChange={(draws) => set({ draws })} />}
      <div class="labelled">
        <Labelled label="Zoom from">
          {(id) => <NumberInput id={id} value={from} placeholder="start" onChange={(from) => set({ from })} />}
        </Labelled>
        <Labelled label="to">
          {(id) => <NumberInput id={id} label="Zoom to" value={to} placeholder="end" onChange={(to) => set({ to })} />}
        </Labelled>
      </div>
      {(from !== undefined || to !== undefined) && (
        <button type="button" class="link" onClick={unzoom}>
          Show all
        </button>
      )}
    </div>
  );
}
