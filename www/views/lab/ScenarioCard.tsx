// The history and the data to be simulated.

import { type LocusDesign, type Outbreak, preset, scenarioFile } from "#core";
import { download } from "../../state/downloads.ts";
import { editDesign, editScenario, errorsAreKnown, isSimulable, scenario, simulateAndRun } from "../../state/lab.ts";
import { isActive } from "../../state/result.ts";
import { Choice, words } from "../fields/Choice.tsx";
import { type Field, Form } from "../fields/Form.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { Check, Labelled } from "../parts/Labelled.tsx";
import { HistoryEditor } from "./HistoryEditor.tsx";

const PRESETS = words({
  "constant-four-loci": "A constant size",
  growth: "Growth",
  bottleneck: "A bottleneck",
  "two-bottlenecks": "Two bottlenecks",
  epidemic: "An epidemic",
});

const SEQUENCE_FIELDS: Field<LocusDesign>[] = [
  { key: "sites", label: "Sites", kind: "count", placeholder: "needed" },
  { key: "rate", label: "Mutation rate", kind: "number", placeholder: "needed" },
  { key: "error_rate", label: "Errors per base", kind: "number", placeholder: "0" },
];

const LOCUS_FIELDS: Field<LocusDesign>[] = [
  { key: "copies", label: "Loci", kind: "count", placeholder: "1" },
  { key: "samples", label: "Sequences per locus", kind: "count", placeholder: "needed" },
  ...SEQUENCE_FIELDS,
  { key: "factor", label: "Population factor", kind: "number", placeholder: "1" },
];

const OUTBREAK_FIELDS: Field<Outbreak>[] = [
  { key: "origin", label: "Years since it began", kind: "number" },
  { key: "reproductive_numbers", label: "R, oldest first", kind: "numbers" },
  { key: "become_uninfectious_rate", label: "Recoveries per year, δ", kind: "number" },
  { key: "sampling_proportion", label: "Share sampled", kind: "number" },
  { key: "samples", label: "Fewest, most samples", kind: "numbers" },
];

export function ScenarioCard() {
  const now = scenario.value;
  if (!now) return null;
  const { history, epidemic, locus = [], unit = "generations", seed } = now;
  const choosePreset = (name: string | undefined) => {
    if (name) scenario.value = preset(name);
  };
  const tellErrors = (on: boolean) => {
    errorsAreKnown.value = on;
  };
  return (
    <section class="card scenario">
      <header>
        <h2>{history ? "Draw a population’s history" : "Describe an epidemic"}</h2>
        <Choice label="Start from" options={PRESETS} value={undefined} unset="Start from…" onChange={choosePreset} />
      </header>
      {history && <HistoryEditor history={history} unit={unit} onChange={(history) => editScenario({ history })} />}
      {epidemic && (
        <Form
          fields={OUTBREAK_FIELDS}
          table={epidemic}
          defaults={undefined}
          onChange={(epidemic) => editScenario({ epidemic })}
        />
      )}
      {locus.map((design, index) => (
        <fieldset key={design.name} aria-label={`Loci ${design.name ?? ""}`}>
          <Form
            fields={history ? LOCUS_FIELDS : SEQUENCE_FIELDS}
            table={design}
            defaults={undefined}
            onChange={(next) => editDesign(index, next)}
          />
        </fieldset>
      ))}
      <div class="toolbar">
        <button type="button" class="primary" disabled={isActive.value || !isSimulable.value} onClick={simulateAndRun}>
          Simulate and infer
        </button>
        <Labelled label="Seed of the data">
          {(id) => (
            <NumberInput id={id} value={seed} whole placeholder="random" onChange={(seed) => editScenario({ seed })} />
          )}
        </Labelled>
        {locus.some(({ error_rate }) => error_rate) && (
          <Check label="Tell the analysis of the errors" on={errorsAreKnown.value} onChange={tellErrors} />
        )}
        <button
          type="button"
          class="link"
          disabled={!isSimulable.value}
          onClick={() => download("scenario.toml", new Blob([scenarioFile(now)]))}
        >
          Save the scenario
        </button>
      </div>
    </section>
  );
}
