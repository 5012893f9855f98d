// The table of loci, with what the core has to say about the files and the settings.

import { useState } from "preact/hooks";
import type { TimeUnit } from "#core";
import { analysis, editLoci, hasBadNumber, isChecked, loci, refusal, resolved } from "../../state/analysis.ts";
import { downloadBeastXml } from "../../state/downloads.ts";
import { linkToExample } from "../../state/entry.ts";
import {
  addLocus,
  baseName,
  fileNotes,
  fileProblems,
  files,
  importedFiles,
  isLocusData,
  pendingAdditions,
  removeFile,
  unusedFiles,
} from "../../state/files.ts";
import { isActive } from "../../state/result.ts";
import { selectSamples } from "../../state/samples.ts";
import { SettingsTopic } from "../help/Help.tsx";
import { Problems, Warnings } from "../Messages.tsx";
import { CopyButton } from "../parts/CopyButton.tsx";
import { usePages } from "../parts/usePages.tsx";
import { CompareActions } from "../results/Compare.tsx";
import { AddFiles } from "./AddFiles.tsx";
import { Charsets } from "./Charsets.tsx";
import { CountTitles } from "./Counts.tsx";
import { DateChoices } from "./DateChoices.tsx";
import { LocusRow, ManyLociRow } from "./LocusRow.tsx";
import { ROWS } from "./locking.ts";
import { FilesOfLoci, PhaseOffer } from "./ManyLoci.tsx";
import { Samples } from "./Samples.tsx";
import { awaitsAcceptance, Substitutes } from "./Substitutes.tsx";

export function Data() {
  const isEmpty = loci.value.length === 0;
  return (
    <section
      class={!isEmpty ? "data card" : importedFiles.value.length > 0 ? "data empty small" : "data empty"}
      aria-label="Data"
      aria-busy={pendingAdditions.value > 0 || !isChecked.value}
    >
      <header>
        {isEmpty ? (
          <p>
            <strong>Drop aligned sequences here</strong>
            FASTA, NEXUS, PHYLIP, Clustal, MEGA, MAPLE or Arlequin: a file for each locus, or a folder or zip of them.
            Or a RAD or VCF file of many loci. Tables of dates or populations and an analysis file can come too. Or drop
            a saved run, a BEAST XML file, or BEAST’s log with its trees.
          </p>
        ) : (
          <h2>Loci</h2>
        )}
        <AddFiles primary={isEmpty} />
      </header>
      <SettingsTopic.Provider value="locus">
        {!isEmpty && <LociTable />}
        <FilesOfLoci />
      </SettingsTopic.Provider>
      <fieldset disabled={isActive.value}>
        <Charsets />
        <UnusedFiles />
      </fieldset>
      {!isEmpty && <Actions />}
      <Samples />
      <Substitutes />
      <Problems problems={[...fileProblems.value, awaitsAcceptance.value ? undefined : refusal.value]} />
      <Warnings
        onSelect={selectSamples}
        warnings={[...fileNotes.value, ...(refusal.value ? [] : (resolved.value?.warnings ?? []))]}
      />
      <DateChoices />
      <PhaseOffer />
    </section>
  );
}

function Actions() {
  const model = analysis.value.population?.model;
  const link = hasBadNumber.value ? undefined : linkToExample();
  return (
    <div class="toolbar">
      <CompareActions />
      <button type="button" class="link" disabled={hasBadNumber.value} onClick={() => downloadBeastXml(analysis.value)}>
        Save as BEAST {model === "skyride" || model === "skygrid" ? 1 : 2} XML
      </button>
      {link && <CopyButton label="Copy a link to this set-up" text={link} />}
    </div>
  );
}

const UNIT_HINTS: Record<TimeUnit | "unknown", string> = {
  substitutions:
    "Time is in substitutions per site. For years or generations, type a rate, such as 7.9e-4, or give dates.",
  years: "Rates are in substitutions per site per year.",
  "thousand-years": "Rates are in substitutions per site per thousand years.",
  "million-years": "Rates are in substitutions per site per million years.",
  generations: "Rates are in substitutions per site per generation.",
  unknown: "Rates are in substitutions per site per unit of time.",
};

function LociTable() {
  const unit = analysis.value.time?.unit ?? resolved.value?.analysis.time?.unit;
  // Ticks are by position, so they lapse when loci come or go.
  const [ticks, setTicks] = useState({ of: 0, indices: [] as number[] });
  const count = loci.value.length;
  const ticked = ticks.of === count ? ticks.indices : [];
  const tick = (index: number) => () =>
    setTicks({ of: count, indices: ticked.includes(index) ? ticked.filter((at) => at !== index) : [...ticked, index] });
  const { first, rows, controls } = usePages(loci.value, ROWS);
  return (
    <>
      {count > ROWS && <p>{resolved.value?.summary}</p>}
      <div class={count > ROWS ? "scrolls short" : "scrolls"}>
        <table class="loci">
          <thead>
            <tr>
              <th scope="col">Locus</th>
              <CountTitles />
              <th scope="col" class="inheritance">
                Inheritance
              </th>
              <th scope="col" class="rate">
                Rate
              </th>
              <th scope="col" class="short">
                Dates
              </th>
              <th scope="col" class="short">
                Model
              </th>
              <td />
            </tr>
          </thead>
          {count > 1 && <ManyLociRow ticked={ticked} />}
          {rows.map((locus, row) => (
            <LocusRow
              key={`${first + row} ${locus.file}`}
              locus={locus}
              index={first + row}
              row={row}
              isTicked={ticked.includes(first + row)}
              onTick={count > 2 ? tick(first + row) : undefined}
            />
          ))}
        </table>
      </div>
      {controls}
      <p class="hint">{UNIT_HINTS[unit ?? "unknown"]}</p>
    </>
  );
}

function UnusedFiles() {
  if (unusedFiles.value.length === 0) return null;
  const only = loci.value.length === 1 ? files.value.get(baseName(loci.value[0]?.file)) : undefined;
  return (
    <ul class="unused">
      {unusedFiles.value.map((name) => (
        <li key={name}>
          <span>{name} is not in use.</span>
          {isLocusData(files.value.get(name)) && (
            <button type="button" class="link" onClick={() => addLocus(name)}>
              Make it a locus
            </button>
          )}
          {files.value.get(name)?.kind === "table" && only?.kind === "alignment" && (
            <button type="button" class="link" onClick={() => editLoci([0], () => ({ counts: name }))}>
              Use as haplotype counts
            </button>
          )}
          <button type="button" class="link" aria-label={`Remove ${name}`} onClick={() => removeFile(name)}>
            Remove
          </button>
        </li>
      ))}
    </ul>
  );
}
