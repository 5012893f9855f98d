// The page's frame: data and results down the main column, settings beside them.

import { computed } from "@preact/signals";
import { hasLoci } from "../state/analysis.ts";
import { startOver } from "../state/entry.ts";
import { importedFiles } from "../state/files.ts";
import { passage } from "../state/help.ts";
import { hasResult, isActive } from "../state/result.ts";
import { ROOMS, room } from "../state/view.ts";
import { Genealogies } from "./genealogies/Genealogies.tsx";
import { Help } from "./help/Help.tsx";
import { Manual } from "./help/Manual.tsx";
import { Icon } from "./Icon.tsx";
import { Lab } from "./lab/Lab.tsx";
import { PastRuns } from "./PastRuns.tsx";
import { Controls } from "./results/Controls.tsx";
import { Results } from "./results/Results.tsx";
import { DropTarget } from "./setup/AddFiles.tsx";
import { Data } from "./setup/Data.tsx";
import { ImportedRun } from "./setup/ImportedRun.tsx";
import { Preview } from "./setup/Preview.tsx";
import { Settings } from "./setup/Settings.tsx";
import { Examples, Welcome } from "./Welcome.tsx";

const isFresh = computed(() => !hasLoci.value && !hasResult.value && importedFiles.value.length === 0);

function enter(name: typeof room.value): void {
  room.value = name;
}

export function App() {
  const Room = { Analyse, "Simulation lab": Lab, Genealogies }[room.value];
  return (
    <>
      <header class="masthead">
        <h1>
          <Icon name="skyline" /> Skyglass
        </h1>
        <nav aria-label="Parts of Skyglass">
          {ROOMS.map((name) => (
            <button
              key={name}
              type="button"
              aria-current={name === room.value ? "page" : undefined}
              onClick={() => enter(name)}
            >
              {name}
            </button>
          ))}
        </nav>
        {!isFresh.value && (
          <button type="button" class="link" disabled={isActive.value} onClick={startOver}>
            Start over
          </button>
        )}
        <p>
          <Icon name="lock" /> Your data stay on this computer
        </p>
        <Help topic="contents" text="Manual" />
      </header>
      <Room />
      {passage.value && <Manual />}
    </>
  );
}

function Analyse() {
  const fresh = isFresh.value;
  return (
    <main class={hasLoci.value ? "workspace" : fresh ? "start" : ""}>
      <div class="column">
        {fresh && <Welcome />}
        <Data />
        <ImportedRun />
        <Controls quiet={fresh} />
        {fresh && <PastRuns />}
        {fresh && <Examples />}
        <Preview />
        <Results />
      </div>
      {hasLoci.value && <Settings />}
      <DropTarget />
    </main>
  );
}
