// The page's IndexedDB, reached past the page. These functions run in the browser, so they use nothing outside them.

import type { PastRun } from "../../www/core/storage.ts";

/** A past run as version 1 of the database holds it. `file` is its run file, in base 64. */
export interface StoredRun {
  entry: PastRun;
  file: string;
}

/** The sweeps of the only run, at its latest save. */
export function savedSweeps(): Promise<number> {
  return new Promise((resolve) => {
    const opening = indexedDB.open("skyglass");
    opening.onsuccess = () => {
      const request = opening.result.transaction("runs").objectStore("runs").getAll();
      request.onsuccess = () => resolve(request.result[0]?.sweeps ?? 0);
      opening.result.close();
    };
  });
}

/** Replaces the database by one of version 1 that holds these runs. */
export function restoreVersion1(runs: StoredRun[]): Promise<void> {
  return new Promise((resolve, reject) => {
    indexedDB.deleteDatabase("skyglass");
    const opening = indexedDB.open("skyglass", 1);
    opening.onupgradeneeded = () => {
      const entries = opening.result.createObjectStore("runs", { keyPath: "id" });
      const files = opening.result.createObjectStore("files");
      for (const { entry, file } of runs) {
        entries.put(entry);
        files.put(new Blob([Uint8Array.from(atob(file), (byte) => byte.charCodeAt(0))]), entry.id);
      }
    };
    opening.onsuccess = () => resolve(opening.result.close());
    opening.onerror = () => reject(opening.error);
  });
}
