// Files that the user saves.

import { signal } from "@preact/signals";
import type { Analysis } from "#core";
import { askCoordinator, coordinator } from "../core/workers.ts";
import { attempt } from "./result.ts";

export const isPacking = signal(false);

export function download(name: string, content: Blob): void {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(content) });
  link.click();
  // The browser reads it some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** One result file, or a zip of all. */
export async function downloadResult(name?: string): Promise<void> {
  isPacking.value = true;
  await attempt(async () => {
    const content = await askCoordinator((remote) => (name === undefined ? remote.zip() : remote.file(name)));
    if (content) download(name ?? "skyglass-results.zip", content);
  });
  isPacking.value = false;
}

export const downloadBeastXml = (analysis: Analysis) =>
  attempt(async () => download("beast.xml", new Blob([await (await coordinator()).beastXml(analysis)])));
