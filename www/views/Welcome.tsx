// The first screen's words, and its way in for someone with no data at hand.

import { type Example, FOUR_LOCI, filesOf } from "../examples/index.ts";
import { addFiles, pendingAdditions } from "../state/files.ts";
import { run } from "../state/run.ts";

export function Welcome() {
  return (
    <section class="welcome">
      <h2>How has a population’s size changed?</h2>
      <p>
        Skyglass reads the answer from DNA sequences, with the Extended Bayesian Skyline Plot. It does all its work in
        this tab, and tells you when it has sampled enough.
      </p>
    </section>
  );
}

async function runExample(example: Example): Promise<void> {
  if (await addFiles(filesOf(example))) await run();
}

export function Examples() {
  return (
    <section class="examples">
      <button type="button" disabled={pendingAdditions.value > 0} onClick={() => runExample(FOUR_LOCI)}>
        Try an example
      </button>
      <p class="hint">{FOUR_LOCI.description}</p>
    </section>
  );
}
