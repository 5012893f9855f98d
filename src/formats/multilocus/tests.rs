use super::*;

const ALL_SITES: &str = "c 1 A . PASS 0/0 0/0 ./.\nc 2 C T PASS 0/1 1/1 ./.\nc 3 G . PASS 0/0 ./. ./.\nc 3 GA G PASS 0/1 0/0 ./.\n\
    c 4 A G q10 0/1 0/0 ./.\nc 5 T . . 0/0 0/0 ./.\nd 7 T <*> . 0/0 0/0 0/0\nd 8 A C,* . 0|1 0/2 0/0\nd 9 G . . 0/0 0/0 0/0\n";
const SNPS: &str =
    "c 2 C T PASS 0|1 1|1 .|.\nc 2 C A PASS 1|0 0|0 .|.\nc 6 G A PASS 0|0 1|0 .|.\nd 1 AT GC . 0|0 0|0 0|1\n";

/// From lines of contig, position, REF, ALT, filter and three genotypes.
fn vcf(records: &str) -> String {
    let line = |text: &str| {
        let cells: Vec<&str> = text.split_whitespace().collect();
        [&cells[..2], &["."], &cells[2..4], &["."], &cells[4..5], &[".", "GT:DP"], &cells[5..]].concat().join("\t")
            + "\n"
    };
    let header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tp\tq\tr\n";
    header.to_owned() + &records.lines().map(line).collect::<String>()
}

/// The ploidy, and each locus as `name: sequence=bases …`.
fn read(text: &str, mut options: VcfOptions<'static>) -> Result<(Ploidy, Vec<String>)> {
    let (layout, bytes): (_, &'static [u8]) = (Layout::of(text.as_bytes()).unwrap(), text.as_bytes().to_vec().leak());
    let all = Multilocus::open(layout, "f", bytes, &mut options, &mut Vec::new())?;
    let [individuals, loci] = [&all.individuals, &all.loci].map(|names| names.iter().cloned().collect());
    let show = |OneLocus { name, alignment, constant }| {
        let rows = alignment.names.iter().zip(alignment.rows());
        let rows =
            rows.map(|(name, row)| format!(" {name}={}", row.iter().map(|bases| bases.symbol()).collect::<String>()));
        let more = if constant == [0; 4] { String::new() } else { format!(" +{}", constant.iter().sum::<u32>()) };
        format!("{name}:{}{more}", rows.collect::<String>())
    };
    let read = all.read(&Choice { individuals: &individuals, loci: &loci, forgets_phase: false }, &mut Vec::new())?;
    Ok((all.ploidy, read.into_iter().map(show).collect()))
}

#[track_caller]
fn assert_reads(text: &str, options: VcfOptions<'static>, ploidy: Ploidy, loci: &[&str]) {
    let (found, read) = read(text, options).unwrap();
    assert_eq!((found, read.iter().map(String::as_str).collect::<Vec<_>>()), (ploidy, loci.to_vec()));
}

#[test]
fn each_text_layout_gives_its_loci_and_individuals() {
    let none = VcfOptions::default();
    let unphased = ["7: a=ACRT b=ACGT", "9:chr1:5-8: b=TTNY"];
    assert_reads(
        "a   ACRT\nb   ACGT\nc  NN--\n//   -  |7|\nb  TT-Y\n//  |9:chr1:5-8|\n",
        none,
        Ploidy::Unphased,
        &unphased,
    );
    assert_reads(">a   ACRT\n>b   ACGT\n//     |7\n>b  TT-Y\n//  |9:chr1:5-8\n", none, Ploidy::Unphased, &unphased);
    assert_reads("2\n\n7 2 4\na ACRT\nb AC\nGT\n\n9:chr1:5-8 1 4\nb TTNY\n", none, Ploidy::Unphased, &unphased);
    assert_reads(
        "2 4\n^a  AC GT\n^b  ACTT\n\n2 2\nx^a  GG\nx^b  GA\n",
        none,
        Ploidy::Haploid,
        &["1: a=ACGT b=ACTT", "2: x^a=GG x^b=GA"],
    );
    let phased = ["1: a_0=AC a_1=AT", "2: b_0=GG b_1=GG"];
    assert_reads("a_0  AC\na_1  AT\n//  |1|\nb_0  GG\nb_1  GG\n//  |2|\n", none, Ploidy::Phased, &phased);
    let stacks = "# Stacks\n>CLocus_1_Sample_1_Locus_1_Allele_0 [a]\nAC\n>CLocus_1_Sample_1_Locus_1_Allele_1 [a]\nAT\n\
        >CLocus_2_Sample_2_Locus_5_Allele_0 [b; chr1, 40, +]\nGG\n";
    assert_reads(stacks, none, Ploidy::Phased, &phased);
    for single in [
        "2 4\na ACGT\nb ACGT\n",
        "1 2004\n2 2005\n3 2001\n",
        ">a x\nAC\n>b x\nAC\n",
        &stacks[..stacks.rfind('>').unwrap()],
    ] {
        assert_eq!(Layout::of(single.as_bytes()), None, "{single}");
    }
}

/// The variable sites come first in each alignment, and the constant ones follow in the order A, C, G, T.
#[test]
fn a_vcf_file_gets_its_invariant_sites_from_any_source() {
    let none = VcfOptions::default();
    assert_reads(&vcf(ALL_SITES), none, Ploidy::Unphased, &["c: p=AYGT q=ATNT", "d: p=MGT q=NGT r=AGT"]);
    let (mask, reference) = (
        Some(("m", &b"c\t0\t4\nc\t5\t7\nd\t0\t2\ne\t1\t3\n"[..])),
        Some(("r", &b">c x\nACNA\nTGG\n>d\nAT\n>e\nTTT\n"[..])),
    );
    let loci = [
        "c:1-4: p_1=AAA p_2=TAA q_1=TAA q_2=TAA",
        "c:6-7: p_1=GG p_2=GG q_1=AG q_2=GG",
        "d:1-2: p_1=AT p_2=AT q_1=AT q_2=AT r_1=AT r_2=GC",
        "e:2-3: p_1=TT p_2=TT q_1=TT q_2=TT r_1=TT r_2=TT",
    ];
    assert_reads(&vcf(SNPS), VcfOptions { mask, reference, ..none }, Ploidy::Phased, &loci);
    let names = |options| {
        read(&vcf(SNPS), options)
            .unwrap()
            .1
            .iter()
            .map(|locus| locus.split(": ").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        names(VcfOptions { reference, window: Some(2), spacing: Some(5), ..none }),
        ["c:1-2", "c:6-7", "d:1-2", "e:1-2"]
    );
    assert_eq!(names(VcfOptions { mask, spacing: Some(6), ..none }), ["c:1-4", "d:1-2", "e:2-3"]);
    let (_, stated) = read(&vcf(SNPS), VcfOptions { total_sites: Some(6), total_loci: Some(3), ..none }).unwrap();
    assert_eq!(
        stated[2],
        "invariant 1: p_1=TGACGT p_2=TGACGT q_1=TGACGT q_2=TGACGT".replace("TGACGT", &stated[0][stated[0].len() - 6..])
    );
    let haploid = vcf("c 9 C T PASS 0/0 1/1 0/0\nplasmid 4 G A PASS 1/1 0/0 ./.\n");
    assert_reads(
        &haploid,
        VcfOptions { total_sites: Some(1_000_000), ..none },
        Ploidy::Haploid,
        &["genome: p=CAACGT q=TGACGT r=CNACGT +999994"],
    );
    let said_unphased = VcfOptions { total_sites: Some(9), is_unphased: true, ..none };
    assert_eq!(read(&haploid, said_unphased).unwrap().0, Ploidy::Unphased);
}

#[test]
fn faults_are_named_with_a_remedy() {
    let (none, length) = (VcfOptions::default(), VcfOptions { total_sites: Some(9), ..VcfOptions::default() });
    for (text, options, words) in [
        (vcf(SNPS), none, "--vcf-all"),
        (vcf(SNPS), VcfOptions { total_sites: Some(4), ..none }, "beyond that length"),
        (vcf(SNPS), VcfOptions { mask: Some(("m", b"chrc\t0\t9\n")), ..none }, "name the contigs"),
        (vcf(SNPS), VcfOptions { reference: Some(("r", b">c\nAAAAAG\n>d\nAT\n")), ..none }, "site 2 of \"c\" is not C"),
        (vcf(&SNPS.replace("c 6", "c 1")), length, "bcftools sort"),
        (vcf(&SNPS.replace("1|1", "1|1|0")), length, "line 3: \"q\" has the genotype"),
        (vcf(&SNPS.replace(" 0|0 0|1", "")), length, "cut off"),
        ("a  AC\nb  AC\n// |1|\na  AC\n".to_owned(), none, "ends inside a locus"),
        ("a  AC\nb  ACG\nc  AC\n// |1|\n".to_owned(), none, "locus 1, line 2"),
        ("2 2\na  AC\nb  AC\n2 2\na  ACT\n".to_owned(), none, "line 5"),
    ] {
        let message = read(&text, options).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
