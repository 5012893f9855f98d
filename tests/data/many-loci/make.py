"""Makes this folder's files: simulates loci, and has Stacks and bcftools write them."""

import gzip
import random
import subprocess
import tempfile
from pathlib import Path

LOCI, SITES, INDIVIDUALS, DEPTH = 12, 100, 4, 12
CALL = """
export PATH=$PATH:/usr/lib/stacks/bin
for sam in *.sam; do samtools sort -o ${sam%sam}bam $sam; done
gzip catalog.fa
gzip -c calls > catalog.calls
populations -P . -M map.tsv --fasta-samples --vcf-all
mv populations.samples.fa stacks.samples.fa
mv populations.all.vcf stacks.all.vcf
bcftools mpileup --no-version -B -a DP -f genome.fa -o pile.vcf s?.bam
bcftools call --no-version -m -Oz -o bcftools.all.vcf.gz pile.vcf
bcftools call --no-version -m -g 1 -Oz -o bcftools.gvcf.gz pile.vcf
bcftools call --no-version -mv -Oz -o bcftools.snps.vcf.gz pile.vcf
"""


def haplotypes(bases: str, rng: random.Random) -> list[str]:
    """Each substitution falls on a run of neighbours that lies within the last one, so that they fit a tree."""
    rows, carriers = [list(bases) for _ in range(2 * INDIVIDUALS)], rng.sample(range(2 * INDIVIDUALS), 5)
    for site in rng.sample(range(10, SITES - 10), rng.randrange(5)):
        new = rng.choice([base for base in "ACGT" if base != bases[site]])
        carriers = carriers[: rng.randint(1, len(carriers))]
        for row in carriers:
            rows[row][site] = new
    return ["".join(row) for row in rows]


def catalog_calls(loci: list[list[str]]) -> str:
    """The genotypes in the form in which gstacks hands them to populations."""
    titles = "CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split() + [f"s{one}" for one in range(INDIVIDUALS)]
    lines = ["##fileformat=VCFv4.2", '##source="Stacks v2.62"', "#" + "\t".join(titles)]
    for number, rows in enumerate(loci, 1):
        for site, column in enumerate(zip(*rows), 1):
            bases = sorted(set(column), key=lambda base: (base != rows[0][site - 1], base))
            pairs = [[bases.index(base) for base in column[row : row + 2]] for row in range(0, len(rows), 2)]
            calls = [f"{a}|{b}:1:.:40:24:{12 * (2 - a - b)},{12 * (a + b)}:-9,-9,-9" for a, b in pairs]
            rest = [bases[1], "99", ".", "DP=96;AD=48,48;AF=0.5", "GT:PS:FT:GQ:DP:AD:GL", *calls] if bases[1:] else []
            fixed = [".", ".", ".", "DP=96;AD=96", "DP", *["24"] * INDIVIDUALS]
            lines.append("\t".join([str(number), str(site), ".", bases[0], *(rest or fixed)]))
    return "\n".join(lines) + "\n"


def main() -> None:
    rng, here = random.Random(1), Path(__file__).parent
    contigs = {f"c{number}": "".join(rng.choices("ACGT", k=SITES + 40)) for number in range(1, LOCI + 1)}
    loci = {name: haplotypes(bases[20:-20], rng) for name, bases in contigs.items()}
    files = {
        "genome.fa": "".join(f">{name}\n{bases}\n" for name, bases in contigs.items()),
        "loci.bed": "".join(f"{name}\t20\t{20 + SITES}\n" for name in contigs),
        "map.tsv": "".join(f"s{one}\tall\n" for one in range(INDIVIDUALS)),
        "catalog.fa": "".join(f">{number} NS=4\n{rows[0]}\n" for number, rows in enumerate(loci.values(), 1)),
        "calls": catalog_calls(list(loci.values())),
        "true.alleles": "".join(
            "".join(f"s{row // 2}_{row % 2}  {bases}\n" for row, bases in enumerate(rows)) + f"//  |{name}|\n"
            for name, rows in loci.items()
        ),
    }
    for one in range(INDIVIDUALS):
        lines = [f"@SQ\tSN:{name}\tLN:{SITES + 40}" for name in contigs] + [f"@RG\tID:s{one}\tSM:s{one}"]
        for name, rows in loci.items():
            for read in range(2 * DEPTH):
                cells = [f"{name}.{read}", 0, name, 21, 60, f"{SITES}M", "*", 0, 0, rows[2 * one + read % 2], "I" * SITES]
                lines.append("\t".join(map(str, cells)) + f"\tRG:Z:s{one}")
        files[f"s{one}.sam"] = "\n".join(lines) + "\n"
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            Path(scratch, name).write_text(text)
        subprocess.run(["bash", "-ec", CALL], cwd=scratch, check=True)
        for path in [*Path(scratch).glob("bcftools.*.gz"), Path(scratch, "loci.bed")]:
            (here / path.name).write_bytes(path.read_bytes())
        for name in ["genome.fa", "true.alleles", "stacks.samples.fa", "stacks.all.vcf"]:
            (here / f"{name}.gz").write_bytes(gzip.compress(Path(scratch, name).read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
