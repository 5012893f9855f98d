// The table of loci is locked during a run. Restyling all its controls at once would stall the page, so the lock
// spreads down the table a few rows per frame.

import { computed, effect, signal, useComputed } from "@preact/signals";
import { loci } from "../../state/analysis.ts";
import { isActive } from "../../state/result.ts";

/** Of one page of the table. More loci than this get a summary, and a list that scrolls. */
export const ROWS = 25;
const ROWS_PER_FRAME = 6;

const rowsToLock = computed(() => (isActive.value ? Math.min(loci.value.length, ROWS) : 0));
const lockedRows = signal(0);

function step(): void {
  const [now, goal] = [lockedRows.value, rowsToLock.value];
  lockedRows.value = Math.min(Math.max(goal, now - ROWS_PER_FRAME), now + ROWS_PER_FRAME);
}

effect(() => {
  if (lockedRows.value === rowsToLock.value) return;
  // After the next frame, which may have the rest of the page to restyle.
  const frame = requestAnimationFrame(() => setTimeout(step));
  return () => cancelAnimationFrame(frame);
});

/** A component must keep its `row`. */
export function useLock(row: number): boolean {
  return useComputed(() => row < lockedRows.value).value;
}
