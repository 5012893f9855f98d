// The first screen's words, and its way in for someone with no data at hand.

import { EXAMPLES, TUTORIAL_DATA, TUTORIALS } from "../examples/index.ts";
import { tryExample } from "../state/entry.ts";
import { pendingAdditions } from "../state/files.ts";

export function Welcome() {
  return (
    <section class="welcome">
      <h2>How has a population’s size changed?</h2>
      <p>
        Skyglass reads the answer from DNA sequences, with the Extended Bayesian Skyline Plot. It does all its work in
        this tab, so your data never leave this computer, and it tells you when it has sampled enough.
      </p>
    </section>
  );
}

export function Examples() {
  const disabled = pendingAdditions.value > 0;
  return (
    <section class="examples" aria-labelledby="examples">
      <h2 id="examples">Or try an example</h2>
      <div>
        {EXAMPLES.map((example) => (
          <button key={example.id} type="button" disabled={disabled} onClick={() => tryExample(example)}>
            {example.title}
            <small>{example.description}</small>
          </button>
        ))}
      </div>
      <p class="hint">
        The dengue sequences are an example of BEAST’s, by Alexei Drummond and Andrew Rambaut (LGPL 3 or later), and are
        usually credited to Lanciotti, Gubler and Trent (1997).
      </p>
      <p class="toolbar hint">
        <span>
          For Taming the BEAST’s hepatitis C tutorial,{" "}
          <a href={TUTORIAL_DATA} target="_blank" rel="noreferrer">
            get hcv.nexus
          </a>{" "}
          and take its settings:
        </span>
        {TUTORIALS.map((example) => (
          <button key={example.id} type="button" class="link" disabled={disabled} onClick={() => tryExample(example)}>
            {example.title}
          </button>
        ))}
      </p>
    </section>
  );
}
