// A figure as a file: SVG, PNG, or PDF by way of the browser's printing.

import { drawFigure, figureSvg, type InputError, type Picture } from "#core";
import { download } from "../../state/downloads.ts";
import { largestRatio } from "./Canvas.tsx";

/** The PNG has four pixels to each of the SVG's: 600 dots per inch at 12 cm wide. */
const PNG_RATIO = 4;

export function saveSvg(name: string, { bytes }: Picture): void {
  download(`${name}.svg`, new Blob([figureSvg(bytes)], { type: "image/svg+xml" }));
}

export async function savePng(
  name: string,
  { bytes, size: [width, height] }: Picture,
): Promise<InputError | undefined> {
  const ratio = Math.min(PNG_RATIO, largestRatio(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: width * ratio, height: height * ratio });
  if (canvas.getContext("2d")) drawFigure(canvas, bytes, "light", ratio);
  const image = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!image)
    return { place: `${name}.png`, cause: "this browser cannot make an image so large", remedy: "Save the SVG" };
  download(`${name}.png`, image);
  return undefined;
}

/** Prints the figure alone, on a page of its own size. Lines and text stay vectors. */
export function printFigure({ bytes }: Picture): void {
  const svg = new DOMParser().parseFromString(figureSvg(bytes), "image/svg+xml").documentElement;
  const page = new CSSStyleSheet();
  page.replaceSync(`
    @page { size: ${svg.getAttribute("width")}px ${svg.getAttribute("height")}px; margin: 0 }
    body > svg { display: none }
    @media print { body > * { display: none } body > svg { display: block } }`);
  document.adoptedStyleSheets = [page];
  document.body.append(svg);
  const tidy = () => {
    svg.remove();
    document.adoptedStyleSheets = [];
  };
  addEventListener("afterprint", tidy, { once: true });
  print();
}
