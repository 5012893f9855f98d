// Post-processing in a Worker: drawing genealogies once, and reweighting them.

import { inChromium } from "../chromium.ts";
import type { Recorder } from "../recorder.ts";
import { mutationTree } from "../simulate.ts";

const [SEQUENCES, MUTATIONS] = [50, 200];
/** Watterson's estimate for those. */
const THETA = 44.7;
const MODELS = ["constant", "exponential:beta=0.7", "bottleneck"];

export async function genealogies(recorder: Recorder): Promise<void> {
  for (const seed of recorder.settings.seeds) {
    const job = { tree: mutationTree(SEQUENCES, MUTATIONS, seed), theta: THETA, models: MODELS };
    await recorder.measure("genealogies", `seed ${seed}`, () =>
      inChromium("host", "about:blank", (page) => page.evaluate((job) => benchHost.reweight(job), job)),
    );
  }
}
