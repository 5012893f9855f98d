// The page knows files only by name, where an analysis file may give a path.

export function baseName(path = ""): string {
  return path.split(/[/\\]/).at(-1) ?? path;
}

/** By name. It only decides whether a FASTA file that is no alignment is refused, or is taken for a reference genome. */
export const holdsVcf = (names: Iterable<string>) => [...names].some((name) => /\.g?vcf(\.b?gz)?$/i.test(name));
