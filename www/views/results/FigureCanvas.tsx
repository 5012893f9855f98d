// A figure that the core draws on a canvas, again whenever its size, the screen's density or the theme changes.

import { useEffect, useRef } from "preact/hooks";
import { drawFigure, type Figure } from "#core";

export function FigureCanvas({ figure, label }: { figure: Figure; label: string }) {
  const ref = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const canvas = ref.current;
    if (!canvas) return;
    const dark = matchMedia("(prefers-color-scheme: dark)");
    const density = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    const draw = () => {
      if (canvas.isConnected) drawFigure(canvas, figure, dark.matches ? "dark" : "light", devicePixelRatio);
    };
    // Observing also draws once at the start.
    const observer = new ResizeObserver(draw);
    observer.observe(canvas);
    dark.onchange = density.onchange = draw;
    return () => {
      observer.disconnect();
      dark.onchange = density.onchange = null;
    };
  }, [figure]);
  return <canvas ref={ref} class={figure.panels.length > 1 ? "figure tall" : "figure"} role="img" aria-label={label} />;
}
