// Data of any size: genealogies from the constant-size coalescent, and sequences from JC69.

import type { Input } from "./cases.ts";

/** A locus has either this many sites, or as many as it takes to show this many patterns. */
type Length = { sites: number } | { patterns: number };

/** The rate is in substitutions per site per year. */
export type Shape = { loci: number; sequences: number; rate: number } & Length;

const SIZE = 10_000;
/** In units of SIZE. */
const LOG_AGES = [0.02, 0.1, 0.25, 0.5, 1];

type Uniform = () => number;

interface Lineage {
  age: number;
  children: Lineage[];
}

/** Lehmer's generator on (0, 1), with the multiplier of Park, Miller and Stockmeyer. */
function generator(seed: number): Uniform {
  const modulus = 2 ** 31 - 1;
  let state = (seed % (modulus - 1)) + 1;
  const next = () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
  // A small seed's first draws are small too.
  for (let i = 0; i < 10; i++) next();
  return next;
}

function genealogy(tips: number, uniform: Uniform): Lineage {
  const lineages: Lineage[] = Array.from({ length: tips }, () => ({ age: 0, children: [] }));
  const take = () => lineages.splice(Math.floor(uniform() * lineages.length), 1);
  let age = 0;
  for (let k = tips; k > 1; k--) {
    age -= (Math.log(uniform()) * SIZE) / ((k * (k - 1)) / 2);
    lineages.push({ age, children: [...take(), ...take()] });
  }
  return lineages[0] as Lineage;
}

/** One site's bases at the tips. */
function column(root: Lineage, rate: number, uniform: Uniform): string {
  const anyBase = () => "ACGT".charAt(4 * uniform());
  const below = ({ age, children }: Lineage, base: string): string => {
    const inherited = (child: Lineage) =>
      uniform() < Math.exp((-4 / 3) * rate * (age - child.age)) ? base : anyBase();
    return children.length === 0 ? base : children.map((child) => below(child, inherited(child))).join("");
  };
  return below(root, anyBase());
}

export function simulate(shape: Shape, seed: number): Input & { patterns: number } {
  const uniform = generator(seed);
  const files: Record<string, string> = {};
  let patterns = 0;
  for (let locus = 1; locus <= shape.loci; locus++) {
    const root = genealogy(shape.sequences, uniform);
    const columns: string[] = [];
    const distinct = new Set<string>();
    while ("sites" in shape ? columns.length < shape.sites : distinct.size < shape.patterns) {
      const bases = column(root, shape.rate, uniform);
      columns.push(bases);
      distinct.add(bases);
    }
    patterns += distinct.size;
    const record = (_: unknown, tip: number) => `>s${tip + 1}\n${columns.map((bases) => bases[tip]).join("")}\n`;
    files[`L${locus}.fasta`] = Array.from({ length: shape.sequences }, record).join("");
  }
  const loci = Object.keys(files).map((file) => `[[locus]]\nfile = "${file}"\nrate = ${shape.rate}\n`);
  const analysis = `${loci.join("")}[run]\nlog_ages = [${LOG_AGES.map((age) => age * SIZE)}]\n`;
  return { analysis, files, patterns };
}

/** Newick whose lengths count mutations, which fall on branches in proportion to their lengths. */
export function mutationTree(tips: number, mutations: number, seed: number): string {
  const uniform = generator(seed);
  const root = genealogy(tips, uniform);
  const length = ({ age, children }: Lineage): number =>
    children.reduce((sum, child) => sum + age - child.age + length(child), 0);
  const places = Array.from({ length: mutations }, () => uniform() * length(root));
  let [passed, named] = [0, 0];
  const write = ({ age, children }: Lineage): string => {
    const branch = (child: Lineage) => {
      const from = passed;
      passed += age - child.age;
      const count = places.filter((place) => from <= place && place < passed).length;
      return `${write(child)}:${count}`;
    };
    return children.length === 0 ? `s${++named}` : `(${children.map(branch)})`;
  };
  return `${write(root)};`;
}
