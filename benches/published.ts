// Two published analyses: the authors' own BEAST file, and the same data and model for Skyglass.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { SHARED } from "./shared.ts";

interface Published {
  /** Each sequence's name and bases. */
  sequences: RegExp;
  /** Each sample's name and date. */
  dates: (xml: string) => string[][];
  /** All of the analysis file but the locus's files and `[run]`. */
  model: string;
  ages: number[];
}

const groups = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match.slice(1));

export const PUBLISHED = {
  "zika-florida": {
    sequences: /<sequence>\s*<taxon idref="(.+?)"\/>([^<]+)/g,
    // The file has no operator for the dates that it calls imprecise, so BEAST holds them fixed.
    dates: (xml) => groups(xml, /<taxon id="(.+?)">\s*<date value="(.+?)"/g),
    model: `[population]
model = "skygrid"
grid_points = 49
cutoff = 4
precision = { gamma = { shape = 0.001, scale = 1000 } }
[substitution]
gamma_categories = 1
ambiguities = "missing"
[clock]
model = "relaxed-lognormal"
[[locus]]
uncertain_dates = "none"
rate = "ctmc-reference"`,
    ages: [0.2, 0.6, 1, 2, 3],
  },
  "rsv-codons": {
    sequences: /<sequence .*?taxon="(.+?)".*?value="(.+?)"/g,
    // Its years count from 1900.
    dates: (xml) =>
      groups(xml.match(/traitname="date" value="(.+?)"/s)?.[1] ?? "", /([^\s,=]+)=([\d.]+)/g).map(
        ([name = "", year]) => [name, String(1900 + Number(year))],
      ),
    model: `[population]
model = "skyline"
groups = 3
first_size = { one-over-x = { min = 1e-3, max = 380000 } }
[substitution]
gamma_categories = 1
frequencies = "empirical"
ambiguities = "missing"
[[locus]]
partitions = "codons"
rate = { lognormal = { mu = -5, sigma = 1.25 } }`,
    ages: [2, 8, 15, 25, 45],
  },
} satisfies Record<string, Published>;

export type PublishedName = keyof typeof PUBLISHED;

export const isPublished = (name: string): name is PublishedName => name in PUBLISHED;

export function publishedXml(name: PublishedName): string {
  return gunzipSync(readFileSync(join(SHARED, "published", `${name}.xml.gz`))).toString();
}

export function publishedInput(name: PublishedName) {
  const [xml, { sequences, dates, model, ages }] = [publishedXml(name), PUBLISHED[name]];
  const records = groups(xml, sequences).map(([taxon, bases = ""]) => `>${taxon}\n${bases.replace(/\s/g, "")}\n`);
  const rows = dates(xml).map(([taxon, date]) => `${taxon}\t${Number(date).toFixed(6)}\n`);
  return {
    analysis: `${model}\nfile = "data.fasta"\ndates = "dates.tsv"\n[run]\nlog_ages = [${ages}]\n`,
    files: { "data.fasta": records.join(""), "dates.tsv": `name\tdate\n${rows.join("")}` },
  };
}
