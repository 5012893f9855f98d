// A figure that the core draws, again whenever its size, the screen's density or the theme changes. The pointer and
// the arrow keys read it, and dragging chooses a stretch of its horizontal axis.

import { useEffect, useRef, useState } from "preact/hooks";
import { drawFigure, type Picture, readFigure } from "#core";

/** Figures grow with the page's type, as on a projector. */
const zoom = () => Number.parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
/** Browsers refuse a canvas with a longer side, and older iPads one with a larger area. */
export const largestRatio = (width: number, height: number) =>
  Math.min(16_000 / Math.max(width, height), 4090 / Math.sqrt(width * height));
const KEY_STEP = 8;
const SHORTEST_DRAG = 8;

export interface CanvasProps {
  picture: Picture;
  label: string;
  /** Whether it has curves to read off. */
  readable?: boolean;
  onZoom?: (from: number, to: number) => void;
  /** A click on a sample. */
  onPick?: (sample: string) => void;
}

function useDrawing(picture: Picture) {
  const ref = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const canvas = ref.current;
    if (!canvas) return;
    const dark = matchMedia("(prefers-color-scheme: dark)");
    const density = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    const draw = () => {
      if (canvas.clientWidth === 0) return;
      const ratio = Math.min(devicePixelRatio, largestRatio(canvas.clientWidth, canvas.clientHeight));
      canvas.width = Math.round(canvas.clientWidth * ratio);
      canvas.height = Math.round(canvas.clientHeight * ratio);
      drawFigure(canvas, picture.bytes, dark.matches ? "dark" : "light", ratio * zoom());
    };
    // Observing also draws once at the start. Each drawing gets a task of its own, apart from the browser's painting.
    let timer: number | undefined;
    const observer = new ResizeObserver(() => {
      clearTimeout(timer);
      timer = window.setTimeout(draw);
    });
    observer.observe(canvas);
    dark.onchange = density.onchange = draw;
    return () => {
      clearTimeout(timer);
      observer.disconnect();
      dark.onchange = density.onchange = null;
    };
  }, [picture]);
  return ref;
}

export function Canvas({ picture, label, readable, onZoom, onPick }: CanvasProps) {
  const ref = useDrawing(picture);
  const [pointer, setPointer] = useState<[x: number, y: number]>();
  const [anchor, setAnchor] = useState<[x: number, y: number]>();
  const read = (at: [number, number] | undefined) => {
    if (!at || !ref.current) return undefined;
    const [scale, { clientWidth, clientHeight }] = [zoom(), ref.current];
    const { x, top, bottom, ...rest } = readFigure(
      picture.bytes,
      clientWidth / scale,
      clientHeight / scale,
      at[0] / scale,
      at[1] / scale,
    );
    return {
      ...rest,
      x: x * scale,
      top: top * scale,
      height: (bottom - top) * scale,
      isRight: x * scale > clientWidth / 2,
    };
  };
  const [here, start] = [read(pointer), read(anchor)];
  const release = () => {
    if (here && start && Math.abs(here.x - start.x) > SHORTEST_DRAG) {
      onZoom?.(Math.min(here.value, start.value), Math.max(here.value, start.value));
    }
    setAnchor(undefined);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP }[event.key];
    if (event.key === "Escape") setPointer(undefined);
    if (step === undefined) return;
    event.preventDefault();
    setPointer([(here?.x ?? 0) + step, pointer?.[1] ?? 0]);
  };
  const reading = readable && {
    tabIndex: 0,
    onKeyDown,
    onBlur: () => setPointer(undefined),
    onPointerMove: ({ offsetX, offsetY }: PointerEvent) => setPointer([offsetX, offsetY]),
    onPointerLeave: ({ pointerType }: PointerEvent) => pointerType === "touch" || setPointer(undefined),
    onPointerDown: ({ offsetX, offsetY, pointerId }: PointerEvent) => {
      setPointer([offsetX, offsetY]);
      if (!onZoom) return;
      setAnchor([offsetX, offsetY]);
      ref.current?.setPointerCapture(pointerId);
    },
    onPointerUp: release,
    onClick: ({ offsetX, offsetY }: MouseEvent) => {
      const sample = read([offsetX, offsetY])?.sample;
      if (sample) onPick?.(sample);
    },
    onPointerCancel: () => setAnchor(undefined),
  };
  const [left, right] = [Math.min(here?.x ?? 0, start?.x ?? Infinity), Math.max(here?.x ?? 0, start?.x ?? 0)];
  return (
    <div class="sheet">
      <canvas
        ref={ref}
        role="img"
        aria-label={label}
        style={{ height: picture.height && `${picture.height / 16}rem` }}
        {...reading}
      />
      {here && (
        <div
          class="cursor"
          style={{ left: `${left}px`, width: `${right - left}px`, top: `${here.top}px`, height: `${here.height}px` }}
        />
      )}
      <div aria-live="polite">
        {here && (
          <dl
            class={here.isRight ? "reading flipped" : "reading"}
            style={{ left: `${here.x}px`, top: `${here.top}px` }}
          >
            {here.lines.map(([name, value]) => (
              <div>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ))}
          </dl>
        )}
      </div>
    </div>
  );
}
