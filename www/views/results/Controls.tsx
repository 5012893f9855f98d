// The bar that starts, pauses and stops a run, and says how it is going.

import { hasBadNumber, hasLoci, isRunnable } from "../../state/analysis.ts";
import { downloadResult, isPacking } from "../../state/downloads.ts";
import { pendingAdditions } from "../../state/files.ts";
import { storageWarning } from "../../state/past.ts";
import { batchNote, hasResult, isActive, isOutdated, phase, report, runProblem, shownRun } from "../../state/result.ts";
import { carryOn, pause, run, stop } from "../../state/run.ts";
import { Problems, Warnings } from "../Messages.tsx";

/** When `quiet` there is nothing to run yet, and only screen readers are given the status. */
export function Controls({ quiet }: { quiet: boolean }) {
  const now = phase.value;
  const progress = report.value?.progress;
  const canRun = now === "paused" || (!isActive.value && isRunnable.value && pendingAdditions.value === 0);
  const isOver = now === "finished" || now === "imported";
  const canGoOn = shownRun.value !== undefined && !isActive.value && report.value?.summary?.ending !== "log-full";
  const isCutShort = canGoOn && progress?.resumable !== false;
  const main = isOutdated.value || !(isOver || isCutShort) ? "run" : isCutShort ? "resume" : "download";
  const style = (button: typeof main) => (button === main ? "primary" : "");
  const mood = isOver ? (progress?.converged ? "met" : "missed") : "";
  return (
    <>
      <section class={quiet ? "unseen" : `card controls ${mood}`} aria-label="Progress">
        {!quiet && hasLoci.value && (
          <div class="buttons">
            <button type="button" class={style("run")} disabled={!canRun} onClick={run}>
              Run
            </button>
            <button type="button" disabled={now !== "running"} onClick={pause}>
              Pause
            </button>
            {canGoOn ? (
              <button
                type="button"
                class={style("resume")}
                title={isCutShort ? undefined : "Sample twice as much"}
                onClick={carryOn}
              >
                {isCutShort ? "Resume" : "Extend"}
              </button>
            ) : (
              <button type="button" disabled={now !== "running" && now !== "paused"} onClick={stop}>
                Stop
              </button>
            )}
          </div>
        )}
        <div class="state">
          <p role="status">
            {batchNote.value && isOver ? "Starting the chains." : `${batchNote.value ?? ""} ${status()}`.trim()}
          </p>
          {isActive.value && <progress aria-label="Share of the work done" value={progress?.fraction ?? 0} />}
        </div>
        {!quiet && (
          <button
            type="button"
            class={style("download")}
            disabled={!hasResult.value || isPacking.value}
            aria-busy={isPacking.value}
            onClick={() => downloadResult()}
          >
            Download results
          </button>
        )}
      </section>
      <Problems problems={[runProblem.value]} />
      <Warnings warnings={storageWarning.value && shownRun.value ? [storageWarning.value] : []} />
    </>
  );
}

function status(): string {
  const progress = report.value?.progress;
  const sweeps = progress?.sweeps.toLocaleString("en");
  switch (phase.value) {
    case "starting":
      return "Starting the chains.";
    case "running":
      return `${progress?.status} ${timeLeft(progress?.seconds_left)}`;
    case "paused":
      return `Paused after ${sweeps} sweeps. Press Run to carry on.`;
    case "interrupted":
      return `Saved after ${sweeps} sweeps. Press Resume to carry on.`;
    case "finished":
    case "imported":
      return progress?.status ?? "";
    case "failed":
      return "The run could not go on.";
    case "idle":
      if (pendingAdditions.value > 0) return "Reading files.";
      if (!hasLoci.value) return "Add an alignment to begin.";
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
