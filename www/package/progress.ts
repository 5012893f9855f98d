// What the npm package tells its caller while a run goes on.

export interface Progress {
  /** From 0 to 1. It is a forecast, and can fall. */
  fraction: number;
  /** Made by every chain. */
  sweeps: number;
  /** In plain words. */
  status: string;
}
