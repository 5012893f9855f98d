// What was read of a locus's samples: the span of their dates, and on request the sheet and a picture of the alignment.

import { useEffect, useRef } from "preact/hooks";
import type { LocusSpec, SampleSheet } from "#core";
import { editLoci, loci, resolved } from "../../state/analysis.ts";
import { baseName, tables } from "../../state/files.ts";
import { isActive } from "../../state/result.ts";
import {
  chosenLocus,
  editDating,
  isSheetOpen,
  selectedSamples,
  selectSamples,
  sheetLocus,
} from "../../state/samples.ts";
import { Choice, type Options } from "../fields/Choice.tsx";
import { Figure } from "../parts/Figure.tsx";
import { Labelled } from "../parts/Labelled.tsx";
import { labelOf, settingOf } from "./DateChoices.tsx";
import { SampleTable } from "./SampleTable.tsx";
import { useSheet } from "./useSheet.ts";

const nameOf = (index: number) => resolved.value?.analysis.locus?.[index]?.name ?? baseName(loci.value[index]?.file);

export function Samples() {
  const [index, isOpen] = [sheetLocus.value, isSheetOpen.value];
  const [locus, name] = [loci.value[index], nameOf(index)];
  const view = useSheet(isOpen || locus?.dates ? locus : undefined, isOpen);
  const box = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    if (selectedSamples.value.length > 0) box.current?.scrollIntoView({ block: "start" });
  }, [selectedSamples.value]);
  if (!locus) return null;
  const leftOut = locus.exclude?.length;
  const toggle = ({ currentTarget }: { currentTarget: HTMLDetailsElement }) => {
    isSheetOpen.value = currentTarget.open;
    if (!currentTarget.open) selectedSamples.value = [];
  };
  return (
    <>
      {view?.sheet.dates && (
        <p class="hint">
          Dates read for {name}: {view.sheet.dates}.
        </p>
      )}
      <details class="samples" ref={box} open={isOpen} onToggle={toggle}>
        <summary>See and choose the samples{leftOut ? ` (${leftOut} left out)` : ""}</summary>
        {isOpen && <Choices index={index} locus={locus} sheet={view?.sheet} />}
        {isOpen && view && <SampleTable index={index} name={name} locus={locus} rows={view.sheet.rows} />}
        {isOpen && view?.overview && (
          <Figure
            picture={view.overview}
            name="alignment"
            label={`The alignment of ${name}, with its differences and gaps`}
            readable
            onPick={(sample) => selectSamples([sample], index)}
          />
        )}
      </details>
    </>
  );
}

function Choices({ index, locus, sheet }: { index: number; locus: LocusSpec; sheet: SampleSheet | undefined }) {
  const change = (changes: LocusSpec) => editLoci([index], () => changes);
  const show = (at: number | undefined) => {
    chosenLocus.value = at;
    selectedSamples.value = [];
  };
  const places = (sheet?.choices ?? []).map((choice) => [settingOf(choice), labelOf(choice)] as const);
  const { date_field, date_column } = locus;
  const counts = locus.counts ?? resolved.value?.analysis.locus?.[index]?.counts;
  const countTables: Options<string> = [["none", "None"], ...tables.value.map((table) => [table, table] as const)];
  const populations = [...new Set(sheet?.rows.map(({ population }) => population))].filter(Boolean);
  return (
    <fieldset class="toolbar" disabled={isActive.value}>
      {loci.value.length > 1 && (
        <Labelled label="Samples of">
          {(id) => (
            <Choice
              id={id}
              options={loci.value.map((_, at) => [at, nameOf(at)] as const)}
              value={index}
              onChange={show}
            />
          )}
        </Labelled>
      )}
      {places.length > 1 && (
        <Labelled label="The dates are in">
          {(id) => (
            <Choice<LocusSpec>
              id={id}
              options={places}
              value={(date_field ?? date_column) === undefined ? undefined : { date_field, date_column }}
              unset="The likeliest place"
              onChange={(place) =>
                editDating(locus.dates, () => ({ date_field: place?.date_field, date_column: place?.date_column }))
              }
            />
          )}
        </Labelled>
      )}
      {counts !== undefined && (
        <Labelled label="Haplotype counts">
          {(id) => (
            <Choice
              id={id}
              options={countTables}
              value={locus.counts && baseName(locus.counts)}
              unset="As the alignment’s file has them"
              onChange={(table) => change({ counts: table, population: undefined, exclude: undefined })}
            />
          )}
        </Labelled>
      )}
      {counts !== undefined && populations.length > 1 && (
        <Labelled label="Population">
          {(id) => (
            <Choice
              id={id}
              options={populations.map((population) => [population, population] as const)}
              value={locus.population}
              unset="All samples"
              onChange={(population) => change({ population })}
            />
          )}
        </Labelled>
      )}
    </fieldset>
  );
}
