// A figure with what every one offers: its numbers, and itself as a file.

import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { drawFigure, figureSvg, figureTable, type Picture, type View } from "#core";
import { download } from "../../state/downloads.ts";
import { report } from "../../state/result.ts";
import { Problems } from "../Messages.tsx";
import { Canvas, type CanvasProps, MOST_PIXELS } from "./Canvas.tsx";
import { Table } from "./Table.tsx";
import { useAnswer } from "./useAnswer.ts";

/** The PNG has four pixels to each of the SVG's: 600 dots per inch at 12 cm wide. */
const PNG_RATIO = 4;

interface Props extends CanvasProps {
  /** Of its files. */
  name: string;
  /** In place of the plain table of its points. */
  table?: ComponentChildren;
  /** Whether a newer picture is on its way. */
  isBusy?: boolean;
}

function savePng(name: string, { bytes }: Picture): void {
  const svg = new DOMParser().parseFromString(figureSvg(bytes), "image/svg+xml").documentElement;
  const [width, height] = [Number(svg.getAttribute("width")), Number(svg.getAttribute("height"))];
  const ratio = Math.min(PNG_RATIO, MOST_PIXELS / height);
  const canvas = Object.assign(document.createElement("canvas"), { width: width * ratio, height: height * ratio });
  drawFigure(canvas, bytes, "light", ratio);
  canvas.toBlob((image) => image && download(`${name}.png`, image));
}

export function Figure({ name, table, isBusy = false, ...drawn }: Props) {
  const [isOpen, setOpen] = useState(false);
  const { picture, label } = drawn;
  const content = useMemo(() => (isOpen && !table ? figureTable(picture.bytes) : undefined), [isOpen, picture, !table]);
  const saveSvg = () => download(`${name}.svg`, new Blob([figureSvg(picture.bytes)], { type: "image/svg+xml" }));
  return (
    <figure aria-label={label} aria-busy={isBusy}>
      <Canvas {...drawn} />
      <div class="toolbar under">
        <span class="hint">{picture.caption}</span>
        <button type="button" class="link" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          Table
        </button>
        <button type="button" class="link" onClick={saveSvg}>
          Save SVG
        </button>
        <button type="button" class="link" onClick={() => savePng(name, picture)}>
          Save PNG
        </button>
      </div>
      {isOpen && table}
      {content && <Table title={`${label}, in numbers`} content={content} />}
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
