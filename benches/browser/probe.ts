// Runs in the built page: presses Run, and marks the start and the end of the run in the browser's trace.

function until(condition: () => unknown): Promise<void> {
  return new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!condition()) return;
      observer.disconnect();
      resolve();
    });
    observer.observe(document.body, { childList: true, subtree: true, characterData: true });
  });
}

/** A task queued from an animation frame runs once that frame is painted. */
const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

/** Gives the seconds to the first curve, once the run has ended. */
export async function probe(run: HTMLElement): Promise<number> {
  const status = () => document.querySelector("[role=status]")?.textContent ?? "";
  const ended = until(() => /^(Finished|The run could not)/.test(status()));
  const figure = () => document.querySelector<HTMLCanvasElement>(".skyline canvas");
  const start = performance.mark("run-start").startTime;
  run.click();
  await Promise.race([until(figure), ended]);
  const canvas = figure();
  if (!canvas) throw new Error(`no curve appeared: ${status()}`);
  // Drawing sets the canvas's size.
  while (!canvas.hasAttribute("width")) await painted();
  await painted();
  const seconds = (performance.now() - start) / 1000;
  await ended;
  await painted();
  performance.mark("run-end");
  if (!status().startsWith("Finished")) throw new Error(status());
  return seconds;
}

declare global {
  var benchProbe: typeof probe;
}

globalThis.benchProbe = probe;
