// Runs kept in the browser's IndexedDB. A later version must still read what this one writes.

import { type DBSchema, openDB } from "idb";
import type { Analysis, Skyline, Truth } from "#core";

export interface PastRun {
  id: string;
  label: string;
  /** Milliseconds since 1970. */
  savedAt: number;
  sweeps: number;
  /** Whether it was cut short of its goal. */
  resumable: boolean;
  converged: boolean;
  /** For comparisons, which then need not open the run. */
  skyline?: Skyline;
  /** The analysis as the user set it, without the defaults. */
  asked?: Analysis;
  /** Of simulated data. */
  truth?: Truth;
}

interface Schema extends DBSchema {
  runs: { key: string; value: PastRun };
  /** Each run's run file. */
  files: { key: string; value: Blob };
}

/** Opens the database for one piece of work, so that no tab holds up another's upgrade. */
async function using<T>(work: (database: Awaited<ReturnType<typeof open>>) => Promise<T>): Promise<T> {
  const database = await open();
  try {
    return await work(database);
  } finally {
    database.close();
  }
}

async function open() {
  return openDB<Schema>("skyglass", 1, {
    upgrade(database) {
      database.createObjectStore("runs", { keyPath: "id" });
      database.createObjectStore("files");
    },
  });
}

export const listRuns = () => using((database) => database.getAll("runs"));
export const readRunFile = (id: string) => using((database) => database.get("files", id));

/** Writes both or neither. */
export function writeRun(run: PastRun, file?: Blob): Promise<unknown> {
  return using(async (database) => {
    const transaction = database.transaction(["runs", "files"], "readwrite");
    const write = async () => {
      if (file) await transaction.objectStore("files").put(file, run.id);
      await transaction.objectStore("runs").put(run);
    };
    return Promise.all([write(), transaction.done]);
  });
}

export function deleteRun(id: string): Promise<unknown> {
  return using((database) => {
    const transaction = database.transaction(["runs", "files"], "readwrite");
    const stores = [transaction.objectStore("runs"), transaction.objectStore("files")];
    return Promise.all([...stores.map((store) => store.delete(id)), transaction.done]);
  });
}

/** Keeps other tabs off a run until the result is called; undefined if another tab has it. A closed tab frees it. */
export function holdRun(id: string): Promise<(() => void) | undefined> {
  return new Promise((resolve) => {
    const hold = (lock: Lock | null) => (lock ? new Promise<void>((release) => resolve(release)) : resolve(undefined));
    const request = async () => navigator.locks.request(`skyglass run ${id}`, { ifAvailable: true }, hold);
    // A page served without https has no locks. Two tabs then draw the same samples, and the later save stands.
    request().catch(() => resolve(() => {}));
  });
}
