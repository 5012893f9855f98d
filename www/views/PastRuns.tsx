// The runs that this browser has kept.

import type { PastRun } from "../core/storage.ts";
import { compared, toggleCompared } from "../state/compare.ts";
import { isPersistent, pastRuns, removeRun, saveRun } from "../state/past.ts";
import { attempt, isActive } from "../state/result.ts";
import { openPastRun, resumePastRun } from "../state/run.ts";
import { tab } from "../state/view.ts";

/** When `choosable`, runs can be ticked for comparison, and renamed. */
export function PastRuns({ choosable = false }) {
  if (pastRuns.value.length === 0) return null;
  return (
    <section class="card past" aria-label="Past runs">
      <h2>Past runs</h2>
      <p class="hint">
        {isPersistent.value
          ? "This browser has agreed to keep them, with their data, until you delete them or clear its storage."
          : "This browser has them, with their data, but has not agreed to keep them. It may delete them when it needs room, and Safari does so after seven days without a visit. Download the results that matter."}
      </p>
      <ul>
        {pastRuns.value.map((run) => (
          <Entry key={run.id} run={run} choosable={choosable} />
        ))}
      </ul>
    </section>
  );
}

function Entry({ run, choosable }: { run: PastRun; choosable: boolean }) {
  const { id, label, savedAt, sweeps, resumable, converged } = run;
  const when = new Date(savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const state = resumable
    ? `Unfinished, at sweep ${sweeps.toLocaleString("en")}`
    : converged
      ? "Target met"
      : "Target missed";
  const show = (action: (run: PastRun) => Promise<unknown>) => () => {
    tab.value = "Skyline";
    void action(run);
  };
  const remove = () => confirm(`Delete “${label}” from this browser?`) && attempt(() => removeRun(run));
  const rename = (name: string) => saveRun({ ...run, label: name.trim() || label });
  return (
    <li>
      {choosable && (
        <input
          type="checkbox"
          aria-label={`Compare ${label}`}
          checked={compared.value.includes(id)}
          disabled={!run.skyline}
          onChange={() => toggleCompared(id)}
        />
      )}
      <div>
        {choosable ? (
          <input
            aria-label={`Name of ${label}`}
            defaultValue={label}
            onChange={({ currentTarget }) => rename(currentTarget.value)}
          />
        ) : (
          <strong>{label}</strong>
        )}
        <span class="hint">
          {state} · {when}
        </span>
      </div>
      {resumable && !choosable && (
        <button type="button" class="primary" disabled={isActive.value} onClick={show(resumePastRun)}>
          Resume
        </button>
      )}
      <button type="button" class="link" disabled={isActive.value} onClick={show(openPastRun)}>
        Open
      </button>
      <button type="button" class="link" disabled={isActive.value} onClick={remove}>
        Delete
      </button>
    </li>
  );
}
