//! gzip and zip, and the limits on what they unpack to.

use std::io::{Cursor, Write};

use super::*;

fn unpacked(bytes: &[u8]) -> Result<Option<NamedFiles>> {
    unpack("in", bytes, &mut Vec::new())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        writer.start_file(*path, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn gzip_is_read_whole_or_refused() {
    let members = [gzip(b">a\nAC\n"), gzip(b">b\nAG\n")].concat();
    assert_eq!(read(&members), Ok(alignment(&[("a", "AC"), ("b", "AG")])));
    assert_refused(read(&members[..members.len() - 9]), "cut off");
}

#[test]
fn limits_refuse() {
    let bomb = gzip(&vec![b'A'; 1 << 20]).repeat(513);
    assert_refused(read(&bomb), "limit of 512 MB");
    let half = &bomb[..bomb.len() / 513 * 300];
    assert_refused(unpacked(&zip(&[("a.gz", half), ("b.gz", half)])), "limit of 512 MB");
    let fasta = |count| (0..count).map(|i| format!(">{i}\nA\n")).collect::<String>();
    assert_eq!(read(fasta(20_000)).unwrap().names.len(), 20_000);
    assert_refused(read(fasta(20_001)), "limit of 20000");
}

#[test]
fn a_zip_gives_the_users_files_by_base_name() {
    let archive = zip(&[("loci/b.fa", b"B"), ("__MACOSX/loci/b.fa", b""), ("loci/.DS_Store", b""), ("../a.fa", b"A")]);
    assert_eq!(unpacked(&archive), Ok(Some(vec![("a.fa".into(), b"A".into()), ("b.fa".into(), b"B".into())])));
    let warnings = &mut Vec::new();
    unpack("in", &archive, warnings).unwrap();
    assert!(warnings[0].message.ends_with("skipped: loci/.DS_Store, __MACOSX/loci/b.fa."));
    assert_refused(unpacked(&archive[..archive.len() / 2]), "cut off");
    assert_refused(unpacked(&zip(&[("x/a.fa", b""), ("y/a.fa", b"")])), "same name");
    assert_eq!(unpacked(b">a"), Ok(None));
    assert_eq!(unpacked(&data("workbooks/dates-1900.xlsx")), Ok(None));
}

#[test]
fn a_folder_keeps_alignments_and_tables_and_what_should_be_one() {
    let files = [("a", ">a\nA"), ("b.FA.gz", ""), ("c", "a,1\nb,2"), ("README", "Loci"), ("a.tree", "(a:1,b:1);")];
    let (mut files, warnings) = (files.map(|(name, text)| (name.into(), text.into())).to_vec(), &mut Vec::new());
    keep_inputs("in", &mut files, warnings);
    assert_eq!(files.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["a", "b.FA.gz", "c"]);
    assert!(warnings[0].message.ends_with("skipped: README, a.tree."));
}
