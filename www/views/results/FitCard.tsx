// "Does the model fit?": the core's verdict, the next step, and each check's picture on request.

import { useState } from "preact/hooks";
import type { ModelChecks, Parameter } from "#core";
import { edit, editLoci, loci, resolved } from "../../state/analysis.ts";
import { comparePopulations } from "../../state/compare.ts";
import { baseName, files } from "../../state/files.ts";
import { isActive, isOutdated, report } from "../../state/result.ts";
import { run } from "../../state/run.ts";
import { isTree } from "../../state/samples.ts";
import { tab } from "../../state/view.ts";
import { Help } from "../help/Help.tsx";
import { Figure } from "../parts/Figure.tsx";
import { useAnswer } from "../parts/useAnswer.ts";
import { usePopulationColumns } from "./Compare.tsx";

const ERROR_PRIOR: Parameter = { exponential: { mean: 1e-3 } };

/** For a run that has ended. */
export function FitCard() {
  const [isOpen, setOpen] = useState(false);
  const { answer, isBusy } = useAnswer((remote) => remote.modelChecks(), [report.value]);
  if (!answer) return null;
  const { found, pictures } = answer;
  return (
    <section class="card fit" aria-busy={isBusy}>
      <header>
        <h2>Does the model fit?</h2>
        <Help topic="fit" />
      </header>
      <p class={found.cause ? "message warning" : "verdict"}>{found.verdict}</p>
      {found.cause && <NextStep found={found} />}
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>See the checks</summary>
        <div class="halves">
          {pictures.map((picture, at) => {
            const check = found.checks[at];
            return (
              isOpen &&
              check && (
                <div key={check.statistic}>
                  <h3>{check.title}</h3>
                  <small>
                    It {check.failed ? "fails" : "passes"}, with p = {check.p_value}.
                  </small>
                  <Figure picture={picture} name={check.statistic} label={`${check.title}, observed and simulated`} />
                </div>
              )
            );
          })}
        </div>
      </details>
    </section>
  );
}

function NextStep({ found: { cause, unusual_loci } }: { found: ModelChecks }) {
  const [column] = usePopulationColumns();
  const isOfMany = (place: number) => files.value.get(baseName(loci.value[place]?.file))?.kind === "loci";
  const steps: [label: string, act: () => unknown][] = [];
  if ((cause === "structure" || cause === "shape") && column) {
    const divide = () => {
      tab.value = "Compare";
      return comparePopulations(column.table, column.column);
    };
    steps.push(["Run the populations one by one", divide]);
  }
  const single = loci.value.flatMap((locus, place) => (isTree(locus) || isOfMany(place) ? [] : [place]));
  if (cause === "errors" && single.length > 0) {
    const withErrors = () => {
      editLoci(single, () => ({ error_rate: ERROR_PRIOR }));
      return run();
    };
    steps.push(["Try the error model", withErrors]);
  }
  if (
    cause === "unusual_loci" &&
    unusual_loci.length > 0 &&
    (loci.value.length === 1 || single.length === loci.value.length)
  ) {
    const without = () => {
      const isKept = (place: number) => !unusual_loci.includes(resolved.value?.analysis.locus?.[place]?.name ?? "");
      if (isOfMany(0)) editLoci([0], ({ exclude_loci = [] }) => ({ exclude_loci: [...exclude_loci, ...unusual_loci] }));
      else edit({ locus: loci.value.filter((_, place) => isKept(place)) });
      return run();
    };
    steps.push([
      `Try it without ${unusual_loci.length > 3 ? `those ${unusual_loci.length} loci` : unusual_loci.join(", ")}`,
      without,
    ]);
  }
  return (
    <div class="readings">
      {steps.map(([label, act]) => (
        <button key={label} type="button" disabled={isActive.value || isOutdated.value} onClick={act}>
          {label}
        </button>
      ))}
      {cause === "structure" && !column && (
        <small>To analyse each population, add a table of samples and populations.</small>
      )}
    </div>
  );
}
