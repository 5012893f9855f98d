// The list of past runs. Where the browser will not store them, they last as long as the tab.

import { computed, signal } from "@preact/signals";
import type { InputError, Warning } from "#core";
import { deleteRun, holdRun, listRuns, type PastRun, readRunFile, writeRun } from "../core/storage.ts";

const stored = signal<PastRun[]>([]);
/** Those whose latest save failed or is under way. */
const unsaved = signal<ReadonlyMap<string, { run: PastRun; file: Blob | undefined }>>(new Map());

/** The newest first. */
export const pastRuns = computed(() => {
  const all = [
    ...stored.value.filter(({ id }) => !unsaved.value.has(id)),
    ...[...unsaved.value.values()].map(({ run }) => run),
  ];
  return all.sort((a, b) => b.savedAt - a.savedAt);
});

export const storageWarning = signal<Warning | undefined>(undefined);
/** Whether the browser has promised not to clear the runs when it needs room. */
export const isPersistent = signal(false);
export const hasUnsaved = computed(() => unsaved.value.size > 0);

export const IN_ANOTHER_TAB: InputError = {
  place: "This run",
  cause: "another tab is sampling it",
  remedy: "Follow it there, or stop it or close that tab first",
};

function explain(thrown: unknown): void {
  const reasons: Record<string, string> = {
    QuotaExceededError: "The browser’s storage is full. Delete past runs to make room.",
    VersionError: "A newer Skyglass has used this browser’s storage.",
  };
  const reason = reasons[(thrown as Error)?.name] ?? "This browser does not let the page store anything.";
  const message = `${reason} Runs go on as usual, but are lost with the tab: download the results to keep them.`;
  storageWarning.value = { place: "Runs are not being saved", message };
}

function forget(id: string): void {
  unsaved.value = new Map([...unsaved.value].filter(([other]) => other !== id));
}

export async function refreshPastRuns(): Promise<void> {
  stored.value = await listRuns().catch((thrown) => {
    explain(thrown);
    return [];
  });
  isPersistent.value = (await navigator.storage?.persisted?.().catch(() => false)) ?? false;
}

let hasAsked = false;

/** Once there is something to keep, since Firefox puts the question to the user. */
async function askToPersist(): Promise<void> {
  hasAsked = true;
  isPersistent.value = (await navigator.storage?.persist?.().catch(() => false)) ?? false;
}

/** Without a file, only the run's entry changes. */
export async function saveRun(run: PastRun, newFile?: Blob): Promise<void> {
  const file = newFile ?? unsaved.value.get(run.id)?.file;
  unsaved.value = new Map([...unsaved.value, [run.id, { run, file }]]);
  try {
    await writeRun(run, file);
    if (!hasAsked) void askToPersist();
    stored.value = [...stored.value.filter(({ id }) => id !== run.id), run];
    if (unsaved.value.get(run.id)?.run === run) forget(run.id);
    if (!hasUnsaved.value) storageWarning.value = undefined;
  } catch (thrown) {
    explain(thrown);
  }
}

export async function runFileOf({ id, label }: PastRun): Promise<Blob> {
  const file = unsaved.value.get(id)?.file ?? (await readRunFile(id).catch(() => undefined));
  if (file) return file;
  throw { place: label, cause: "the browser no longer has it", remedy: "Add its run.skyglass, if you kept that" };
}

export async function removeRun({ id }: PastRun): Promise<void> {
  const release = await holdRun(id);
  if (!release) throw IN_ANOTHER_TAB;
  await deleteRun(id).catch(explain);
  release();
  forget(id);
  await refreshPastRuns();
}

void refreshPastRuns();
// Another tab may have added some.
window.addEventListener("focus", () => void refreshPastRuns());
