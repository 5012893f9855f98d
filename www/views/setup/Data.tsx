// The table of loci, with what the core has to say about the files and the settings.

import { copyFirstLocus, loci, refusal, resolved } from "../../state/analysis.ts";
import { addLocus, fileNotes, fileProblems, files, isLocusData, removeFile, unusedFiles } from "../../state/files.ts";
import { isActive } from "../../state/run.ts";
import { Problems, Warnings } from "../Messages.tsx";
import { AddFiles } from "./AddFiles.tsx";
import { Charsets } from "./Charsets.tsx";
import { CountTitles } from "./Counts.tsx";
import { LocusRow } from "./LocusRow.tsx";
import { DateReadings, SampleDates } from "./SampleDates.tsx";

export function Data() {
  const isEmpty = loci.value.length === 0;
  return (
    <section class={isEmpty ? "data empty" : "data card"} aria-label="Data">
      <header>
        {isEmpty ? (
          <p>
            <strong>Drop aligned sequences here</strong>
            FASTA, NEXUS, PHYLIP, Clustal or MEGA: a file for each locus, or a folder or zip of them. Tables of dates
            and an analysis file can come too.
          </p>
        ) : (
          <h2>Loci</h2>
        )}
        <AddFiles primary={isEmpty} />
      </header>
      <fieldset disabled={isActive.value}>
        {!isEmpty && <LociTable />}
        <Charsets />
        <UnusedFiles />
      </fieldset>
      <SampleDates />
      <Problems problems={[...fileProblems.value, refusal.value]} />
      <DateReadings />
      <Warnings warnings={[...fileNotes.value, ...(refusal.value ? [] : (resolved.value?.warnings ?? []))]} />
    </section>
  );
}

function LociTable() {
  const unit = resolved.value?.analysis.time?.unit;
  return (
    <>
      <div class="scrolls">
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
          {loci.value.map((locus, index) => (
            <LocusRow key={`${index} ${locus.file}`} locus={locus} index={index} />
          ))}
        </table>
      </div>
      <p class="hint under-loci">
        {unit === "substitutions"
          ? "Time is in substitutions a site. For years or generations, type a rate, such as 7.9e-4, or give dates."
          : `Rates are in substitutions a site a ${unit === "generations" ? "generation" : "year"}.`}
        {loci.value.length > 1 && (
          <button type="button" class="link" onClick={copyFirstLocus}>
            Copy the first row’s settings to all
          </button>
        )}
      </p>
    </>
  );
}

function UnusedFiles() {
  if (unusedFiles.value.length === 0) return null;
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
          <button type="button" class="link" aria-label={`Remove ${name}`} onClick={() => removeFile(name)}>
            Remove
          </button>
        </li>
      ))}
    </ul>
  );
}
