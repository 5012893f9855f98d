// The bar that starts, pauses and stops a run, and says how it is going.

import { hasBadNumber, isRunnable, loci } from "../../state/analysis.ts";
import { pendingAdditions } from "../../state/files.ts";
import { downloadResults, isActive, isPacking, pause, phase, report, run, runProblem, stop } from "../../state/run.ts";
import { Problems } from "../Messages.tsx";

/** When `quiet` there is nothing to run yet, and only screen readers are given the status. */
export function Controls({ quiet }: { quiet: boolean }) {
  const now = phase.value;
  const progress = report.value?.progress;
  const canRun = now === "paused" || (!isActive.value && isRunnable.value && pendingAdditions.value === 0);
  const isFinished = now === "finished";
  const mood = isFinished ? (progress?.converged ? "met" : "missed") : "";
  return (
    <>
      <section class={quiet ? "unseen" : `card controls ${mood}`} aria-label="Progress">
        {!quiet && (
          <div class="buttons">
            <button type="button" class={isFinished ? "" : "primary"} disabled={!canRun} onClick={run}>
              Run
            </button>
            <button type="button" disabled={now !== "running"} onClick={pause}>
              Pause
            </button>
            <button type="button" disabled={now !== "running" && now !== "paused"} onClick={stop}>
              Stop
            </button>
          </div>
        )}
        <div class="state">
          <p role="status">{status()}</p>
          {isActive.value && <progress aria-label="Share of the work done" value={progress?.fraction ?? 0} />}
        </div>
        {!quiet && (
          <button
            type="button"
            class={isFinished ? "primary" : ""}
            disabled={!report.value?.summary || isPacking.value}
            aria-busy={isPacking.value}
            onClick={downloadResults}
          >
            Download results
          </button>
        )}
      </section>
      <Problems problems={[runProblem.value]} />
    </>
  );
}

function status(): string {
  const progress = report.value?.progress;
  switch (phase.value) {
    case "starting":
      return "Starting the chains.";
    case "running":
      return `${progress?.status} ${timeLeft(progress?.seconds_left)}`;
    case "paused":
      return `Paused after ${progress?.sweeps.toLocaleString("en")} sweeps. Press Run to carry on.`;
    case "finished":
      return progress?.status ?? "";
    case "failed":
      return "The run could not go on.";
    case "idle":
      if (pendingAdditions.value > 0) return "Reading files.";
      if (loci.value.length === 0) return "Add an alignment to begin.";
      if (hasBadNumber.value) return "A setting needs a number.";
      return isRunnable.value ? "Ready. The run ends by itself when it has enough samples." : "Mend the problem above.";
  }
}

function timeLeft(seconds: number | undefined): string {
  if (seconds === undefined) return "";
  if (seconds < 5) return "A few seconds left.";
  if (seconds < 90) return `About ${5 * Math.round(seconds / 5)} seconds left.`;
  if (seconds < 5400) return `About ${Math.round(seconds / 60)} minutes left.`;
  return `About ${Math.round(seconds / 3600)} hours left.`;
}
