// Which chains get work. Those that outnumber the cores take turns, since otherwise the page would starve.

/** The requests that each chain holds, so that it has work while the coordinator is summarising. */
const QUEUE_LENGTH = 4;
/** At first the browser compiles the core and lays out the results, so the chains leave it a core and take short turns. */
const SETTLING_MS = 1000;

export interface Workload {
  sweeps: number;
  /** Those not yet answered. */
  requests: number;
}

/** A chain for each request to make now; those furthest behind have their turn first. */
export function nextRequests<Chain extends Workload>(
  unfinished: Chain[],
  allCores: number,
  runningMs: number,
): Chain[] {
  const idle = unfinished.filter(({ requests }) => requests === 0).sort((a, b) => a.sweeps - b.sweeps);
  const isSettling = runningMs < SETTLING_MS && unfinished.length >= allCores;
  const cores = isSettling ? Math.max(1, allCores - 1) : allCores;
  const freeCores = Math.max(0, cores - (unfinished.length - idle.length));
  const chosen = unfinished.length <= cores ? unfinished : idle.slice(0, freeCores);
  return chosen.flatMap((chain) =>
    Array.from({ length: (isSettling ? 1 : QUEUE_LENGTH) - chain.requests }, () => chain),
  );
}
