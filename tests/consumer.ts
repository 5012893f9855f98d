// Someone else's program, which uses the npm package.

import { expect } from "@playwright/test";
import { exampleFile, PROGRAM } from "./browser/app.ts";
import type { Scratch } from "./scratch.ts";

const ANALYSIS = "[[locus]]\nfile = 'mt.fasta'\nrate = 1e-7\n[run]\nseed = 1\nchains = 2\nsweeps = ";

/** It prints one line of JSON, and is both JavaScript and TypeScript. */
const PROGRAM_TEXT = `import { run, SkyglassError } from "skyglass";
const analysis = ${JSON.stringify(ANALYSIS)};
const files = { "mt.fasta": ${JSON.stringify(exampleFile("mt.fasta").buffer.toString())} };
let reports = 0;
const results = await run(analysis + 300, files, { onProgress: ({ sweeps }) => { if (sweeps >= 0) reports++; } });
const stop = new AbortController();
const options = { signal: stop.signal, onProgress: () => stop.abort("enough") };
const cancelled = await run(analysis + 1e9, files, options).catch((reason) => reason);
const refused = await run(analysis + 1, {}).catch((error) => error instanceof SkyglassError && error.place);
const skyline = new TextDecoder().decode(results["skyline.tsv"]);
console.log(JSON.stringify({ skyline, reported: reports > 0, cancelled, refused }));
`;

/** Installs the package from `source`, writes `main.js`, and gives what that should print. */
export function installConsumer(scratch: Scratch, source: string): unknown {
  scratch.write("package.json", '{ "type": "module" }');
  scratch.run("npm", "install", "--no-audit", "--no-fund", source);
  scratch.write("main.js", PROGRAM_TEXT);
  scratch.write("mt.fasta", exampleFile("mt.fasta").buffer);
  scratch.write("a.toml", `${ANALYSIS}300`);
  scratch.run(PROGRAM, "run", "a.toml", "--out", "out");
  const expected = {
    skyline: scratch.read("out/skyline.tsv"),
    reported: true,
    cancelled: "enough",
    refused: "mt.fasta",
  };
  expect(JSON.parse(scratch.run("node", "main.js"))).toEqual(expected);
  return expected;
}
