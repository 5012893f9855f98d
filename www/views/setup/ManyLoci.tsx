// What a file of many loci holds, and the choices among its samples and loci. Also the offer to integrate over phase.

import type { FileOfLoci, LocusSpec } from "#core";
import { editLoci, loci, refusal, resolved } from "../../state/analysis.ts";
import { baseName, files, isVcf, tables } from "../../state/files.ts";
import { isActive } from "../../state/result.ts";
import { isTree } from "../../state/samples.ts";
import { Choice } from "../fields/Choice.tsx";
import { Form } from "../fields/Form.tsx";
import { Labelled } from "../parts/Labelled.tsx";
import { Table } from "../parts/Table.tsx";
import { useAnswer } from "../parts/useAnswer.ts";
import { SUBSET_FIELDS, VCF_FIELDS } from "./fields.ts";

export function FilesOfLoci() {
  const own = loci.value.flatMap((locus, index) =>
    files.value.get(baseName(locus.file))?.kind === "loci" ? [{ locus, index }] : [],
  );
  return (
    <>
      {own.map(({ locus, index }) => (
        <OneFile key={`${index} ${locus.file}`} locus={locus} index={index} />
      ))}
    </>
  );
}

function OneFile({ locus, index }: { locus: LocusSpec; index: number }) {
  const name = baseName(locus.file);
  const read = refusal.value ? undefined : resolved.value?.files_of_loci.find(({ table }) => table === index);
  const change = (changes: LocusSpec) => editLoci([index], () => changes);
  return (
    <section class="many-loci" aria-label={`The loci of ${name}`}>
      {read && <p>{read.summary}</p>}
      <fieldset disabled={isActive.value}>
        <div class="toolbar">
          <Population locus={locus} onChange={change} />
          <Suspects locus={locus} read={read} onChange={change} />
        </div>
        {/* A VCF file is often refused until it is told of its invariant sites. */}
        <details open={refusal.value !== undefined || undefined}>
          <summary>Choose among the samples and loci of {name}</summary>
          <Form
            fields={isVcf(locus) ? [...VCF_FIELDS, ...SUBSET_FIELDS] : SUBSET_FIELDS}
            table={locus}
            defaults={resolved.value?.analysis.locus?.[index]}
            onChange={change}
          />
        </details>
      </fieldset>
      {read && read.loci.rows.length > 1 && (
        <details>
          <summary>List the loci</summary>
          <Table title={`List of the loci of ${name}`} content={read.loci} />
        </details>
      )}
    </section>
  );
}

interface Props {
  locus: LocusSpec;
  onChange: (changes: LocusSpec) => void;
}

function Population({ locus, onChange }: Props) {
  const { answer = [] } = useAnswer(
    (remote) => remote.populationsOf(locus, tables.value),
    [locus.file, locus.mask, locus.reference, locus.total_sites, tables.value],
  );
  if (answer.length === 0) return null;
  const options = answer.map((pair) => [pair, pair[1]] as const);
  const chosen = answer.find(([table, name]) => table === baseName(locus.populations) && name === locus.population);
  const choose = (pair?: [string, string]) => onChange({ populations: pair?.[0], population: pair?.[1] });
  return (
    <Labelled label="Population">
      {(id) => <Choice id={id} options={options} value={chosen} unset="All samples" onChange={choose} />}
    </Labelled>
  );
}

function Suspects({ locus, read, onChange }: Props & { read: FileOfLoci | undefined }) {
  const areLeftOut = locus.exclude_suspect_loci || locus.exclude_loci?.length;
  if (!areLeftOut && !read?.suspects) return null;
  const toggle = () => onChange({ exclude_suspect_loci: areLeftOut ? undefined : true, exclude_loci: undefined });
  return (
    <button type="button" class="link" onClick={toggle}>
      {areLeftOut ? "Put back the loci that were left out" : `Leave out the suspect loci (${read?.suspects})`}
    </button>
  );
}

/** A button for the warning that names the key. Mitochondrial loci and fixed trees have no phase. */
export function PhaseOffer() {
  if (refusal.value || !resolved.value?.warnings.some(({ message }) => message.includes('phase = "unknown"')))
    return null;
  const isNuclear = (locus: LocusSpec) => locus.factor !== 0.5 && !isTree(locus);
  const indices = loci.value.flatMap((locus, index) => (isNuclear(locus) ? [index] : []));
  return (
    <div class="readings">
      <button type="button" disabled={isActive.value} onClick={() => editLoci(indices, () => ({ phase: "unknown" }))}>
        They are diploid individuals: integrate over their phase
      </button>
      {indices.length > 1 && <small>This sets every locus that is not marked as mtDNA or Y.</small>}
    </div>
  );
}
