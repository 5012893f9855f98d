//! Bytes to text: gzip, byte-order marks, UTF-16, legacy code pages and line ends.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;
use std::io::{BufRead, BufReader, Read};

use super::{error_at, limits, quoted};
use crate::error::{Error, Result, Warning};

pub const GZIP: &[u8] = b"\x1f\x8b";
pub const ZIP: &[u8] = b"PK\x03\x04";

const SAVE_AS_TEXT: &str = "Save it as plain text";
const RECOMPRESS: &str = "Unpack it, or compress it with gzip";
const EXPORT_FASTA: &str = "Export the aligned sequences as FASTA";

/// How other files begin, what they are, and what to do.
const NOT_TEXT: &[(&[u8], &str, &str)] = &[
    (b"{\\rtf", "rich text (RTF) from a word processor", SAVE_AS_TEXT),
    (b"%PDF", "a PDF document", SAVE_AS_TEXT),
    (b"\xd0\xcf\x11\xe0", "an old Word document or Excel workbook", "Save it as plain text, CSV or xlsx"),
    (ZIP, "a zip archive, a workbook or a word processor's document", "Unpack it, or save it as plain text"),
    (b"BZh91AY", "compressed with bzip2", RECOMPRESS),
    (b"\xfd7zXZ", "compressed with xz", RECOMPRESS),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", RECOMPRESS),
    (b"ABIF", "a sequencer's trace", EXPORT_FASTA),
    (b"BAM\x01", "a BAM file of reads", EXPORT_FASTA),
    (b"\xff\xfe\0\0", "in UTF-32", "Save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32", "Save it as UTF-8"),
];

/// The text of a file, with `\n` for every line end and no byte-order mark.
pub fn decode_text(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<String> {
    plain_text(file, bytes, warnings).map_err(|error| error.within(file))
}

/// [`decode_text`] for a caller that adds the file to errors itself.
pub fn plain_text(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<String> {
    Ok(tidy(decode(file, &gunzip(bytes)?, warnings)?.into_owned()))
}

fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        // A file that is converted to Windows line ends twice has two returns.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Joining files leaves their marks in the middle, and DOS programs end a file with Ctrl-Z.
    if !text.is_ascii() {
        text.retain(|c| !matches!(c, '\u{feff}' | '\u{200b}'));
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    text
}

fn unpacked(bytes: &[u8]) -> Box<dyn BufRead + '_> {
    if bytes.starts_with(GZIP) { Box::new(BufReader::new(MultiGzDecoder::new(bytes))) } else { Box::new(bytes) }
}

/// Whether the very first letter is `>`, in an encoding of which ASCII is a part.
pub fn opens_as_fasta(bytes: &[u8]) -> bool {
    let mut opening = [0; 2];
    unpacked(bytes).read_exact(&mut opening).is_ok() && opening[0] == b'>' && opening[1] != 0
}

/// Whether it can be decoded a piece at a time, which UTF-16 cannot.
fn opens_in_ascii(bytes: &[u8]) -> bool {
    let mut opening = [0; 2];
    unpacked(bytes).read_exact(&mut opening).is_ok() && opening.iter().all(|byte| (1..128).contains(byte))
}

/// Hands each line that is not blank, with its number, to `read` until that returns `false`. A file in ASCII or UTF-8 is
/// unpacked a piece at a time.
pub fn read_lines(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Warning>,
    read: &mut dyn FnMut(usize, &str) -> Result<bool>,
) -> Result<()> {
    const PIECE: u64 = 1 << 20;
    let mut read_all = |text: &str, before: usize| -> Result<bool> {
        filled_lines(text)
            .map(|(number, line)| read(before + number, line.trim()))
            .find(|going| *going != Ok(true))
            .unwrap_or(Ok(true))
    };
    if !opens_in_ascii(bytes) {
        return read_all(&plain_text(file, bytes, warnings)?, 0).map(drop);
    }
    let (mut stream, mut lines, mut size, mut piece, mut notes) = (unpacked(bytes), 0, 0, Vec::new(), Vec::new());
    loop {
        piece.clear();
        (&mut stream).take(PIECE).read_to_end(&mut piece).map_err(limits::damaged)?;
        let rest =
            (&mut stream).take(limits::SITES as u64 * 2).read_until(b'\n', &mut piece).map_err(limits::damaged)?;
        size += piece.len() as u64;
        if size > limits::STREAMED_BYTES || rest == limits::SITES * 2 {
            return Err(limits::too_large(if rest == limits::SITES * 2 {
                rest as u64
            } else {
                limits::STREAMED_BYTES
            }));
        }
        let text = tidy(decode(file, &piece, &mut notes)?.into_owned());
        if piece.is_empty() || !read_all(&text, lines)? {
            warnings.extend(notes.into_iter().next());
            return Ok(());
        }
        lines += text.lines().count();
    }
}

fn gunzip(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if bytes.starts_with(GZIP) {
        limits::inflate(|| MultiGzDecoder::new(bytes), limits::BYTES).map(Cow::Owned)
    } else if bytes.len() > limits::BYTES {
        Err(limits::too_large(limits::BYTES as u64))
    } else {
        Ok(Cow::Borrowed(bytes))
    }
}

fn decode<'a>(file: &str, bytes: &'a [u8], warnings: &mut Vec<Warning>) -> Result<Cow<'a, str>> {
    if let Some((_, what, remedy)) = NOT_TEXT.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Error::new("", format!("the file is {what}"), *remedy));
    }
    let marked = Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes).map(|encoding| (encoding, 0)));
    let (encoding, mark) = marked.unwrap_or((UTF_8, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // A stray NUL may be in a comment. Anywhere else, the format's reader names its place.
    if text.contains('\0') && (damaged || 100 * text.matches('\0').count() > text.len()) {
        return Err(Error::new("", "the file holds binary data, not text", SAVE_AS_TEXT));
    }
    if !damaged {
        return Ok(text);
    }
    if marked.is_some() {
        let line = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() + 1;
        return Err(error_at(line, format!("the text is not valid {}", encoding.name()), "Save it again as UTF-8"));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(10_000) {
        detector.feed(line, false);
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    let text = guess.decode_without_bom_handling(bytes).0;
    let example = quoted(text.split(['\n', '\r']).find(|line| !line.is_ascii()).unwrap_or_default());
    let message = format!(
        "The file is not UTF-8 and was read as {}, which gives {example}. If that is wrong, save it as UTF-8.",
        guess.name()
    );
    warnings.push(Warning::new(file, message));
    Ok(text)
}

/// Text that is mostly ASCII has a zero in every other byte when it is in UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let is_high =
        |side: usize| 2 * pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs().len();
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| is_high(side)).map(|(_, encoding)| encoding)
}

/// The lines that are not blank, with their numbers.
pub fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}
