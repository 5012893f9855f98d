//! The cells of an Excel workbook, as text. A date is a count of days, known as a date only by its style.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};

use super::archive::Archive;
use super::limits::{self, damaged};
use super::record::Record;
use crate::data::day_after_1900;
use crate::error::Result;

const WORKBOOK: &str = "xl/workbook.xml";

pub struct Workbook<'a>(Archive<'a>);

/// What sheets refer to.
#[derive(Default)]
struct Shared {
    strings: Vec<String>,
    /// For each style, how many of year, month and day it shows; 0 for a plain number.
    date_parts: Vec<usize>,
    from_1904: bool,
}

impl<'a> Workbook<'a> {
    /// None if the bytes are not a workbook.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>> {
        Ok(Archive::open(bytes)?.filter(|archive| archive.has(WORKBOOK)).map(Self))
    }

    /// The rows of each visible sheet, in the order of the tabs.
    pub fn sheets(&mut self) -> Result<impl Iterator<Item = Result<Vec<Record>>>> {
        let (mut shared, mut targets, mut paths) = (Shared::default(), HashMap::new(), Vec::new());
        self.visit("xl/_rels/workbook.xml.rels", |element| {
            targets.insert(element.attribute("Id"), element.attribute("Target"));
        })?;
        self.visit(WORKBOOK, |element| match element.name() {
            "workbookPr" => shared.from_1904 |= matches!(element.attribute("date1904").as_str(), "1" | "true"),
            "sheet" if !element.attribute("state").ends_with("idden") => {
                let target = targets.remove(&element.attribute("id")).unwrap_or_default();
                paths.push(target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned));
            }
            _ => {}
        })?;
        self.visit("xl/sharedStrings.xml", |element| {
            if element.name() == "si" {
                shared.strings.push(unescaped(element.text));
            }
        })?;
        let mut formats = HashMap::new();
        self.visit("xl/styles.xml", |element| match (element.parent, element.name()) {
            ("numFmts", "numFmt") => _ = formats.insert(element.attribute("numFmtId"), element.attribute("formatCode")),
            ("cellXfs", "xf") => {
                let id = element.attribute("numFmtId");
                shared
                    .date_parts
                    .push(formats.get(&id).map_or_else(|| built_in_date_parts(&id), |code| date_parts(code)));
            }
            _ => {}
        })?;
        Ok(paths.into_iter().take(limits::SHEETS).map(move |path| self.sheet(&path, &shared)))
    }

    fn sheet(&mut self, path: &str, shared: &Shared) -> Result<Vec<Record>> {
        let (mut records, mut cells) = (Vec::new(), Vec::new());
        // A short file can name a far column, or one long string, many times over.
        let (mut cell_count, mut bytes) = (0, 0);
        self.visit(path, |element| match element.name() {
            "c" if !element.text.is_empty() && cell_count <= limits::TABLE_CELLS && bytes <= limits::TABLE_BYTES => {
                let column = column_of(&element.attribute("r")).unwrap_or(0).max(cells.len());
                let text = shared.cell_text(element);
                cell_count += column + 1 - cells.len();
                bytes += text.len();
                cells.resize(column, String::new());
                cells.push(text);
            }
            "row" if !cells.is_empty() => {
                let line = element.attribute("r").parse().unwrap_or(records.len() + 1);
                records.push(Record::new(line, cells.iter().map(String::as_str)));
                cells.clear();
            }
            _ => {}
        })?;
        match (cell_count > limits::TABLE_CELLS, bytes > limits::TABLE_BYTES) {
            (true, _) => Err(limits::too_many_cells()),
            (_, true) => Err(limits::too_large(limits::TABLE_BYTES as u64)),
            _ => Ok(records),
        }
    }

    /// Calls `closed` at the end of each element of a part, if the workbook has that part.
    fn visit(&mut self, path: &str, mut closed: impl FnMut(&Element)) -> Result<()> {
        if !self.0.has(path) {
            return Ok(());
        }
        let xml = String::from_utf8(self.0.read(path, limits::TABLE_BYTES)?).map_err(damaged)?;
        let mut reader = quick_xml::Reader::from_str(&xml);
        reader.config_mut().expand_empty_elements = true;
        let (mut open, mut text) = (Vec::<BytesStart>::new(), String::new());
        loop {
            // Formulas and phonetic guides are not part of a value.
            let in_value =
                matches!(&open[..], [.., outer, inner] if matches!(name(inner), "v" | "t") && name(outer) != "rPh");
            match reader.read_event().map_err(damaged)? {
                Event::Start(_) if open.len() > 100 => return Err(damaged("elements are nested too deeply")),
                Event::Start(tag) => {
                    if matches!(name(&tag), "c" | "si") {
                        text.clear();
                    }
                    open.push(tag);
                }
                Event::End(_) => {
                    if let Some(tag) = open.pop() {
                        closed(&Element { tag, parent: open.last().map_or("", name), text: &text });
                    }
                }
                Event::Text(piece) if in_value => text.push_str(&piece),
                Event::CData(piece) if in_value => text.push_str(&piece),
                Event::GeneralRef(entity) if in_value => {
                    text.push_str(&quick_xml::escape::unescape(&format!("&{};", &*entity)).map_err(damaged)?);
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

struct Element<'a> {
    tag: BytesStart<'a>,
    parent: &'a str,
    /// The value of a cell or a shared string.
    text: &'a str,
}

fn name<'a>(tag: &'a BytesStart) -> &'a str {
    tag.local_name().into_inner()
}

impl Element<'_> {
    fn name(&self) -> &str {
        name(&self.tag)
    }

    /// Empty if absent.
    fn attribute(&self, key: &str) -> String {
        let mut all = self.tag.attributes();
        let found =
            all.with_checks(false).map_while(|item| item.ok()).find(|item| item.key.local_name().into_inner() == key);
        found.and_then(|item| quick_xml::escape::unescape(&item.value).map(String::from).ok()).unwrap_or_default()
    }
}

impl Shared {
    fn cell_text(&self, cell: &Element) -> String {
        let lookup = || self.strings.get(cell.text.parse::<usize>().ok()?).cloned();
        let number = match (cell.attribute("t").as_str(), cell.text.parse::<f64>()) {
            ("s", _) => return lookup().unwrap_or_default(),
            ("b", _) => return (cell.text == "1").to_string(),
            ("" | "n", Ok(number)) => number,
            _ => return unescaped(cell.text),
        };
        let parts = self.date_parts.get(cell.attribute("s").parse().unwrap_or(0)).copied().unwrap_or(0);
        if parts == 0 || !(1.0..2e5).contains(&number) {
            // Exponent form keeps 1.234 from being taken for a thousand and more.
            let text = number.to_string();
            let looks_grouped =
                number.abs() < 1000.0 && text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
            return if looks_grouped { format!("{number:e}") } else { text };
        }
        // Day 1 is 1 January 1900, and Excel counts a 29 February in that year.
        let serial = number as u32;
        let days = if self.from_1904 { serial + 1460 } else { serial - 1 - u32::from(serial > 60) };
        day_after_1900(days)[..parts].iter().map(|part| format!("{part:02}")).collect::<Vec<_>>().join("-")
    }
}

/// A workbook writes a character that XML cannot hold as `_x000D_`.
fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("_x") {
        plain += before;
        let code =
            after.get(..5).and_then(|code| char::from_u32(u32::from_str_radix(code.strip_suffix('_')?, 16).ok()?));
        plain += &code.map_or_else(|| "_x".to_owned(), String::from);
        rest = if code.is_some() { &after[5..] } else { after };
    }
    plain + rest
}

/// From 0, for a reference such as `AB12`.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(3);
    letters.fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1).checked_sub(1)
}

fn built_in_date_parts(id: &str) -> usize {
    match id.parse() {
        Ok(17) => 2,
        Ok(14..=16 | 22 | 27..=31 | 36 | 50..=58) => 3,
        _ => 0,
    }
}

/// Of a format such as `[$-409]mmm\ yyyy`, whose bracketed, quoted and escaped letters mean nothing.
fn date_parts(code: &str) -> usize {
    let (mut letters, mut rest) = (String::new(), code.chars());
    while let Some(c) = rest.next() {
        match c {
            '[' => _ = rest.find(|&c| c == ']'),
            '"' => _ = rest.find(|&c| c == '"'),
            '\\' | '_' | '*' => _ = rest.next(),
            _ => letters.push(c.to_ascii_lowercase()),
        }
    }
    match ['y', 'm', 'd'].map(|letter| letters.contains(letter)) {
        [_, _, true] => 3,
        [true, month, _] => 1 + usize::from(month),
        _ => 0,
    }
}
