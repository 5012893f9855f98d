// Notices a Worker that has died: one that is killed raises no event, and only stops answering.

import type { InputError } from "#core";

const SILENT: InputError = {
  place: "The run",
  cause: "a Worker stopped answering, perhaps for lack of memory",
  remedy: "Press Resume to carry on from the last save",
};

export class Watchdog {
  /** Counted in ticks of a timer and not by the clock, so that a laptop's sleep is no silence. */
  private silence = 0;
  private readonly timer: ReturnType<typeof setInterval>;

  /** It bites after `seconds` of waiting without a sign of life, or ten times the `longest` wait so far, in seconds. */
  constructor(
    seconds: number,
    isWaiting: () => boolean,
    bite: (problem: InputError) => void,
    private longest = 0,
  ) {
    this.timer = setInterval(() => {
      this.silence = isWaiting() ? this.silence + 1 : 0;
      if (this.silence <= Math.max(seconds, 10 * this.longest)) return;
      this.stop();
      bite(SILENT);
    }, 1000);
  }

  signOfLife(): void {
    this.longest = Math.max(this.longest, this.silence);
    this.silence = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
