// Turns whatever was thrown into something to show: a place, a cause and a remedy.

import type { InputError } from "#core";

/** The core throws bad input as a plain InputError. Anything else is a fault of the browser's or ours. */
export function asProblem(thrown: unknown): InputError {
  if (typeof thrown === "object" && thrown !== null && "remedy" in thrown) return thrown as InputError;
  return {
    place: "Skyglass",
    cause: `an unexpected fault stopped the work (${thrown instanceof Error ? thrown.message : String(thrown)})`,
    remedy: "Reload the page and try again; if the fault returns, please report it",
  };
}
