// The built-in examples: a folder here with an analysis file and any data, or a preset of the simulator.

import { fromBase64 } from "../core/base64.ts";

const texts = import.meta.glob<string>(["./*/*", "!**/*.{md,gz}"], { query: "?raw", import: "default", eager: true });
/** As data URLs. */
const packed = import.meta.glob<string>("./*/*.gz", { query: "?url&inline", import: "default", eager: true });

export interface Example {
  /** In links, and the name of its folder or preset. */
  id: string;
  title: string;
  description: string;
  /** Set if it is simulated on the spot. */
  seed?: number;
}

export const EXAMPLES: Example[] = [
  { id: "four-loci", title: "A constant size", description: "Four loci, simulated from 100,000 individuals." },
  { id: "growth", title: "Growth", description: "Eight loci, simulated through twentyfold growth.", seed: 1 },
  { id: "bottleneck", title: "A bottleneck", description: "Twelve loci, simulated through a crash.", seed: 1 },
  { id: "rad", title: "A RAD study", description: "250 short loci of ten diploids, simulated through growth." },
  { id: "epidemic", title: "An epidemic", description: "A simulated virus that spreads and is checked.", seed: 1 },
  { id: "dengue", title: "Dengue virus", description: "17 real sequences, sampled from 1956 to 1994." },
];

/** Settings alone: the tutorial's data are not ours to pass on. */
export const TUTORIALS: Example[] = [
  { id: "hcv-skyline", title: "Bayesian skyline", description: "" },
  { id: "hcv-birth-death", title: "Birth-death skyline", description: "" },
];

export const TUTORIAL_DATA = "https://github.com/Taming-the-BEAST/Skyline-plots/blob/1688b3c/data/hcv.nexus";

export function filesOf({ id }: Example): File[] {
  const prefix = `./${id}/`;
  const bytes = (url: string) => fromBase64(url.split(",")[1] ?? "");
  return [...Object.entries(texts), ...Object.entries(packed).map(([path, url]) => [path, bytes(url)] as const)]
    .filter(([path]) => path.startsWith(prefix))
    .map(([path, content]) => new File([content], path.slice(prefix.length)));
}
