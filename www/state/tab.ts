// While a run goes on, the tab's title shows how far it is, and the screen stays awake.

import { effect } from "@preact/signals";
import { phase, report } from "./result.ts";

export function showRunInTab(): void {
  const { title } = document;
  effect(() => {
    const share = phase.value === "running" ? (report.value?.progress.fraction ?? 0) : undefined;
    document.title = share === undefined ? title : `${Math.floor(100 * share)}% · ${title}`;
  });
  effect(() => {
    if (phase.value !== "running") return;
    // A browser may have no such lock or refuse it, and takes it back whenever the tab is hidden.
    const request = async () => navigator.wakeLock.request().catch(() => undefined);
    const locks: Promise<WakeLockSentinel | undefined>[] = [];
    const hold = () => document.visibilityState === "visible" && "wakeLock" in navigator && locks.push(request());
    hold();
    document.addEventListener("visibilitychange", hold);
    return () => {
      document.removeEventListener("visibilitychange", hold);
      for (const lock of locks) void lock.then((held) => held?.release());
    };
  });
}
