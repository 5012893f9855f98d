// Each locus's summary tree.

import { useState } from "preact/hooks";
import { Choice } from "../fields/Choice.tsx";
import { ResultFigure } from "../parts/Figure.tsx";
import { Labelled } from "../parts/Labelled.tsx";

export function Trees({ loci }: { loci: string[] }) {
  const [locus = 0, setLocus] = useState<number | undefined>(0);
  const options = loci.map((name, index) => [index, name] as const);
  return (
    <section class="card">
      <header>
        <h2>Maximum clade credibility tree</h2>
        {loci.length > 1 && (
          <Labelled label="Locus">
            {(id) => <Choice id={id} options={options} value={locus} onChange={setLocus} />}
          </Labelled>
        )}
      </header>
      <p class="hint">
        The sampled genealogy whose clades are best supported. Support is the share of genealogies with a clade, and an
        age is that of its tips’ common ancestor in all of them.
      </p>
      <ResultFigure view={{ kind: "tree", locus }} name="tree" label={`The tree of ${loci[locus]}`} />
    </section>
  );
}
