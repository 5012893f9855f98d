// The built-in examples: each is a folder here with an analysis file and its data.

const texts = import.meta.glob<string>("./*/*", { query: "?raw", import: "default", eager: true });

export interface Example {
  folder: string;
  description: string;
}

export const FOUR_LOCI: Example = {
  folder: "four-loci",
  description: "Four loci, simulated from a population that stayed at 100,000 individuals.",
};

export function filesOf({ folder }: Example): File[] {
  const prefix = `./${folder}/`;
  return Object.entries(texts)
    .filter(([path]) => path.startsWith(prefix))
    .map(([path, text]) => new File([text], path.slice(prefix.length)));
}
