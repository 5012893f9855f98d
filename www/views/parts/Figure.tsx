// A figure with what every one offers: its numbers, and itself as a file.

import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { type Adjustments, adjustFigure, figureTable, type InputError, type View } from "#core";
import { report } from "../../state/result.ts";
import { Help } from "../help/Help.tsx";
import { topicOfFigure } from "../help/topics.ts";
import { Problems } from "../Messages.tsx";
import { AdjustFigure } from "./AdjustFigure.tsx";
import { Canvas, type CanvasProps } from "./Canvas.tsx";
import { printFigure, savePng, saveSvg } from "./saveFigure.ts";
import { Table } from "./Table.tsx";
import { useAnswer } from "./useAnswer.ts";

interface Props extends CanvasProps {
  /** Of its files. */
  name: string;
  /** In place of the plain table of its points. */
  table?: ComponentChildren;
  /** Whether a newer picture is on its way. */
  isBusy?: boolean;
}

export function Figure({ name, table, isBusy = false, picture: plain, ...drawn }: Props) {
  const [shown, show] = useState<"Table" | "Adjust">();
  const [adjustments, adjust] = useState<Adjustments>({});
  const [problem, setProblem] = useState<InputError>();
  // JSON drops what is not set, and makes null of a number that is half typed.
  const asked = JSON.stringify(adjustments);
  const picture = useMemo(
    () => (asked === "{}" ? plain : adjustFigure(plain.bytes, JSON.parse(asked))),
    [plain, asked],
  );
  const isPlainTable = shown === "Table" && !table;
  const content = useMemo(() => (isPlainTable ? figureTable(plain.bytes) : undefined), [isPlainTable, plain]);
  const saves = {
    SVG: () => saveSvg(name, picture),
    PNG: async () => setProblem(await savePng(name, picture)),
    PDF: () => printFigure(picture),
  };
  return (
    <figure aria-label={drawn.label} aria-busy={isBusy}>
      <Canvas {...drawn} picture={picture} />
      <div class="toolbar under">
        <span class="hint">{picture.caption}</span>
        {(["Table", "Adjust"] as const).map((panel) => (
          <button
            key={panel}
            type="button"
            class="link"
            aria-expanded={shown === panel}
            onClick={() => show(shown === panel ? undefined : panel)}
          >
            {panel}
          </button>
        ))}
        {Object.entries(saves).map(([format, save]) => (
          <button key={format} type="button" class="link" onClick={save}>
            Save {format}
          </button>
        ))}
        <Help topic={topicOfFigure(name)} />
      </div>
      <Problems problems={[problem]} />
      {shown === "Adjust" && <AdjustFigure value={adjustments} onChange={adjust} />}
      {shown === "Table" && table}
      {content && <Table title={`${drawn.label}, in numbers`} content={content} />}
    </figure>
  );
}

/** A figure of the result on show, which follows it while it runs. */
export function ResultFigure({ view, ...rest }: Omit<Props, "picture"> & { view: View }) {
  // A truth is large, and stays the same object for as long as it holds.
  const question = [JSON.stringify({ ...view, truth: undefined }), "truth" in view && view.truth];
  const { answer, problem, isBusy } = useAnswer((remote) => remote.figure(view), question, report.value);
  return answer ? <Figure picture={answer} isBusy={isBusy} {...rest} /> : <Problems problems={[problem]} />;
}
