// The answer to one inquiry: words, a table and figures. It follows the inquiry as that changes.

import type { Inquiry } from "#core";
import { drawn, genealogist } from "../../state/genealogies.ts";
import { Problems, Warnings } from "../Messages.tsx";
import { Figure } from "../parts/Figure.tsx";
import { Table } from "../parts/Table.tsx";
import { useAsked } from "../parts/useAnswer.ts";

/** A curve's table is under its figure. */
export function Reply({ inquiry }: { inquiry: Inquiry }) {
  const { answer, problem, isBusy } = useAsked(
    async () => (await genealogist()).ask(inquiry),
    [JSON.stringify(inquiry), drawn.value],
  );
  if (!answer) return problem ? <Problems problems={[problem]} /> : <p class="hint">Working it out.</p>;
  return (
    <>
      <p class="verdict">{answer.sentences.join(" ")}</p>
      {inquiry.kind !== "curve" && <Table title="Estimates" content={answer.table} />}
      <div class="halves">
        {answer.pictures.map(([name, label, picture]) => (
          <Figure key={name} picture={picture} name={name} label={label} readable isBusy={isBusy} />
        ))}
      </div>
      <Warnings warnings={answer.warnings} />
    </>
  );
}
