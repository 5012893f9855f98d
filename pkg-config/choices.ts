// Names given on the command line.

import { TaskError } from "./shell.ts";

/** Those given, each once; with none, the `usual` ones. */
export function chosen<Name extends string>(
  names: string[] | undefined,
  known: readonly Name[],
  usual = known,
): Name[] {
  const unknown = names?.find((name) => !known.includes(name as Name));
  if (unknown !== undefined) throw new TaskError(`"${unknown}" is unknown. Choose from ${known.join(", ")}.`);
  return [...new Set(names?.length ? (names as Name[]) : usual)];
}
