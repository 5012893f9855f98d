// The settings that all loci share, in groups that fold away.

import type { ComponentChildren } from "preact";
import { analysis, edit, resolved } from "../../state/analysis.ts";
import { isActive } from "../../state/result.ts";
import { Form } from "../fields/Form.tsx";
import { SettingsTopic } from "../help/Help.tsx";
import type { Topic } from "../help/topics.ts";
import { CLOCK_FIELDS, LOCUS_RATES_FIELDS, RUN_FIELDS, SUBSTITUTION_FIELDS, TIME_FIELDS } from "./fields.ts";
import { POPULATION_FIELDS } from "./population.ts";
import { TimeSource } from "./TimeSource.tsx";

export function Settings() {
  const set = analysis.value;
  const defaults = resolved.value?.analysis;
  return (
    <aside class="card settings" aria-labelledby="settings">
      <h2 id="settings">Settings</h2>
      <p class="hint">What you leave alone takes a default that suits your data.</p>
      <Group title="Time" topic="time" open>
        <TimeSource />
        <Form
          fields={TIME_FIELDS}
          table={set.time ?? {}}
          defaults={defaults?.time}
          onChange={(time) => edit({ time })}
        />
      </Group>
      <Group title="Population" topic="population" open>
        <Form
          fields={POPULATION_FIELDS}
          table={set.population ?? {}}
          defaults={defaults?.population}
          onChange={(population) => edit({ population })}
        />
      </Group>
      <Group title="Substitution" topic="substitution">
        <Form
          fields={SUBSTITUTION_FIELDS}
          table={set.substitution ?? {}}
          defaults={defaults?.substitution}
          onChange={(substitution) => edit({ substitution })}
        />
      </Group>
      <Group title="Clock" topic="clock">
        <Form
          fields={CLOCK_FIELDS}
          table={set.clock ?? {}}
          defaults={{ model: "strict", ...defaults?.clock }}
          onChange={(clock) => edit({ clock })}
        />
        <Form
          fields={LOCUS_RATES_FIELDS}
          table={set.locus_rates ?? {}}
          defaults={defaults?.locus_rates}
          onChange={(locus_rates) => edit({ locus_rates })}
        />
      </Group>
      <Group title="Sampling" topic="run">
        <Form fields={RUN_FIELDS} table={set.run ?? {}} defaults={defaults?.run} onChange={(run) => edit({ run })} />
      </Group>
    </aside>
  );
}

function Group({
  title,
  topic,
  open,
  children,
}: {
  title: string;
  topic: Topic;
  open?: boolean;
  children: ComponentChildren;
}) {
  return (
    <details open={open}>
      <summary>{title}</summary>
      <fieldset disabled={isActive.value}>
        <SettingsTopic.Provider value={topic}>{children}</SettingsTopic.Provider>
      </fieldset>
    </details>
  );
}
