// Which part of the page is on show.

import { signal } from "@preact/signals";

export const TABS = ["Skyline", "Diagnostics", "Trees", "Compare", "Export"] as const;
export const tab = signal<(typeof TABS)[number]>("Skyline");

export const ROOMS = ["Analyse", "Simulation lab", "Genealogies"] as const;
export const room = signal<(typeof ROOMS)[number]>("Analyse");
