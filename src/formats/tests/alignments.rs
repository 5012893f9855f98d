//! Oddities of each alignment format.

use super::*;

fn nexus(format: &str, matrix: &str) -> String {
    format!("#NEXUS\nbegin data; dimensions ntax=2 nchar=4;\nformat {format};\nmatrix\n{matrix}\n;\nend;")
}

#[test]
fn dialects_give_one_alignment() {
    let expected = alignment(&[("one", "ACGT"), ("two", "AR-T")]);
    for text in [
        ";comment\n> one \nAC GT\n>two\nar~u\x1a".into(),
        ">one\r\r\nACGT\r\r\n\u{feff}>two\r\r\nAR-T".into(),
        ">one\nACGT\n>two\n.R-.".into(),
        nexus("gap=.", "one ACGT two A{AG}.T"),
        nexus("missing=0 symbols=\"A C G T\"", "one\nAC\nGT\ntwo\nA\n(A, G)0T"),
        nexus("matchchar=! interleave=yes", "one AC [2]\ntwo !R\none GT\ntwo -!"),
        nexus("datatype=mixed(dna:1-2,dna:3-4)", "one AC\ntwo AR\none GT\ntwo -T"),
        nexus("", "one ACGT\ntwo AR-T").replace("begin data;", "begin notes; text miller's 'a;b'; end; begin data;"),
        nexus("datatype=standard", "one 0101\ntwo 0011") + &nexus("", "one ACGT\ntwo AR-T"),
        "2 4\none\nACGT\ntwo\nAR\n-T".into(),
        "2 4 I\none AC\ntwo AR\n\none GT\ntwo -T".into(),
        "2 4\none       AC\nGT\ntwo       AR\n-T".into(),
        "CLUSTAL O(1.2.4)\n\none AC 2\ntwo AR 2\n    *\n\none GT 4\ntwo -T 3\n".into(),
        "#MEGA\n!Title it's #1;\n!Format\n NSeqs=2 NSites=4 Identical=. Indel=-;\n#one AC\n#two .R\n[x]\n!Gene=b;\n\
         #one GT\n#two -."
            .into(),
        "#mega\nTITLE: old\n#one ACGT \"a note\"\n#two AR-T".into(),
    ] {
        assert_eq!(read(&text), Ok(expected.clone()), "{text}");
    }
}

#[test]
fn faults_are_named_and_placed() {
    for (text, words) in [
        (">a\nACGT".into(), "only one sequence"),
        (">a\nACGT\n>\nACGT".into(), "in, line 3: a sequence has no name"),
        (">a\nACGT\n>b\n>c\nACGT".into(), "line 3, sequence \"b\": the sequence is empty"),
        (">a\nACG\n>b\nACGT\n>c\nACGT".into(), "sequence \"a\": its length is 3"),
        (">a\nACGT\n>b\nAC\nG*".into(), "line 5: '*' at site 4 of \"b\""),
        (">a\nACGT\n>b\nA..T".into(), "gap or a match"),
        (">a\nA.GT\n>b\nACGT".into(), "nothing to match"),
        ("ACGT\n>b\nACGT".into(), "line 1: text stands before"),
        ("@r\nACGT\n+\n>III".into(), "FASTQ"),
        ("(a:1,b:1);".into(), "the file is a tree"),
        (nexus("datatype=protein", "a ACGT\nb ACGT"), "protein"),
        (nexus("", "one ACG\ntwo ACGT"), "length"),
        (nexus("", "a ACG\nb ACGT"), "declares 2 sequences"),
        (nexus("", "one ACGTA\ntwo ACGTA"), "declares 4 sites"),
        (nexus("", "one ACGT\none ACGT"), "used twice"),
        (nexus("", "one ACGT\ntwo AC{AZ}T"), "not a set of bases"),
        (nexus("", "one ACGT [\ntwo ACGT"), "line 5: a comment is never closed"),
        (nexus("transpose", "1 AA"), "transpose"),
        (nexus("", "one ACGT\ntwo ACGT").repeat(2), "second DNA matrix"),
        (nexus("", "one ACGT\ntwo ACGT").replace("=4", "=99999999999999"), "not a possible count"),
        ("999999999 4\na ACGT".into(), "limit"),
        ("2 999999999999\na ACGT".into(), "impossible"),
        ("3 4\none ACGT\ntwo ACGT".into(), "declares 3 sequences"),
        ("3 4\none ACGT\ntwo ACG\nsix ACGT".into(), "sequence \"two\": its length is 3"),
        ("3 4\none ACGT\ntwo ACGT\none ACGT".into(), "used twice"),
        ("2 3\nA A\nC C\nG A\nT T".into(), "ambiguous"),
        ("#mega\n#a ACGT\n#b ACGT\n#a ACGT\n#c ACGT".into(), "unique name"),
    ] {
        assert_refused(read(&text), words);
    }
}

#[test]
fn encodings_keep_names() {
    let text = ">São Tomé\nACGT\n>Müller\nACGA\n";
    let big_endian: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(read(big_endian).unwrap().names, ["São Tomé", "Müller"]);
    for (encoding, text) in [
        (encoding_rs::WINDOWS_1252, text),
        (encoding_rs::WINDOWS_1251, ">Москва\nACGT\n>Новосибирск\nACGA\n"),
        (encoding_rs::SHIFT_JIS, ">東京のサンプル\nACGT\n>大阪\nACGA\n"),
    ] {
        let warnings = &mut Vec::new();
        assert_eq!(decode_text("in", &encoding.encode(text).0, warnings).unwrap(), text);
        assert!(warnings[0].message.contains(encoding.name()));
    }
    assert_refused(read(b"\xef\xbb\xbf>a\nAC\n>\xff\nAC"), "line 3");
    assert_refused(read(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "binary");
}

#[test]
fn charsets_become_loci() {
    let warnings = &mut Vec::new();
    let mut loci = |sets: &str, names: &[&str]| {
        let text = nexus("", "one ACGT\ntwo AR-T") + &format!("begin sets; {sets} end;");
        Charsets::read("in", text.as_bytes(), warnings)?.loci(names, warnings)
    };
    let odd_and_second = [alignment(&[("one", "AG"), ("two", "A-")]), alignment(&[("one", "C"), ("two", "R")])];
    let sets = "charset 'odd ones' = 1 - .\\2; charset b=2; charset b=2; charset c = B 4; charset whole=all;";
    assert_eq!(loci(sets, &["odd ones", "b"]).unwrap(), odd_and_second);
    assert_eq!(loci(sets, &["c"]).unwrap(), [alignment(&[("one", "CT"), ("two", "RT")])]);
    assert_refused(loci(sets, &["b", "whole"]), "shares site 2 with \"b\"");
    assert_refused(loci(sets, &["d"]), "Use one of \"odd ones\", \"b\"");
    assert_refused(loci("charset a=1-5;", &["a"]), "from 1 to 4");
    assert_refused(loci("", &["a"]), "no charsets");
    let doubling: String = (1..60).map(|i| format!("charset s{i} = s{0} s{0};", i - 1)).collect();
    assert_refused(loci(&format!("charset s0=1; {doubling}"), &["s0"]), "too many");
    assert!(warnings[0].message.contains("unlinked") && warnings[1].message.contains("leaves out 1 of the 4"));
}
