// The page's frame: data and results down the main column, settings beside them.

import { loci } from "../state/analysis.ts";
import { report } from "../state/run.ts";
import { Icon } from "./Icon.tsx";
import { Controls } from "./results/Controls.tsx";
import { Results } from "./results/Results.tsx";
import { DropTarget } from "./setup/AddFiles.tsx";
import { Data } from "./setup/Data.tsx";
import { Preview } from "./setup/Preview.tsx";
import { Settings } from "./setup/Settings.tsx";
import { Examples, Welcome } from "./Welcome.tsx";

export function App() {
  const hasLoci = loci.value.length > 0;
  const isFresh = !hasLoci && !report.value;
  return (
    <>
      <header class="masthead">
        <h1>
          <Icon name="skyline" /> Skyglass
        </h1>
        <p>
          <Icon name="lock" /> Your data stay on this computer
        </p>
      </header>
      <main class={hasLoci ? "workspace" : "start"}>
        <div class="column">
          {isFresh && <Welcome />}
          <Data />
          {!hasLoci && <Examples />}
          <Controls quiet={isFresh} />
          <Preview />
          <Results />
        </div>
        {hasLoci && <Settings />}
      </main>
      <DropTarget />
    </>
  );
}
