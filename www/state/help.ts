// The place in the manual that is on show.

import { signal } from "@preact/signals";

export interface Passage {
  /** Below docs/, perhaps with a heading's anchor. */
  path: string;
  /** The first row or paragraph from there on that has this key in code is marked. */
  key?: string;
}

export const passage = signal<Passage | undefined>(undefined);
