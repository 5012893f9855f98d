//! The elements of an XML file, with BEAST 2's plates written out. No entity but XML's own five is ever read.

use std::collections::BTreeMap;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};

const DEEPEST: usize = 100;
const MOST_ELEMENTS: usize = 1_000_000;
/// Of the text that plates copy.
const MOST_COPIED_BYTES: usize = 64 << 20;

#[derive(Clone, Default)]
pub struct Node {
    pub tag: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<usize>,
    pub parent: usize,
    pub line: usize,
}

impl Node {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    /// Up to 1.8.
    OldBeast1,
    /// 1.10 and X.
    Beast1,
    Beast2,
}

pub struct Document {
    /// The first is the root.
    pub nodes: Vec<Node>,
    pub ids: BTreeMap<String, usize>,
    /// BEAST 2's `map`: the class that a tag stands for.
    pub classes: BTreeMap<String, String>,
    pub version: Version,
}

fn fault(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("line {line}"),
        format!("the XML cannot be read: {cause}"),
        "Correct it, or save it again from BEAUti",
    )
}

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        let mut nodes = elements(text)?;
        if nodes.first().is_none_or(|root| root.tag != "beast") {
            return Err(Error::new("", "it is XML, but not a BEAST file", "Give a file that BEAUti wrote"));
        }
        write_out_plates(&mut nodes)?;
        let (mut ids, mut classes, mut pending) = (BTreeMap::new(), BTreeMap::new(), vec![0]);
        while let Some(index) = pending.pop() {
            let node = &nodes[index];
            pending.extend(node.children.iter().rev());
            if let Some(id) = node.attribute("id").filter(|_| node.attribute("idref").is_none()) {
                ids.entry(id.to_owned()).or_insert(index);
            }
            classes.extend(
                node.attribute("name")
                    .filter(|_| node.tag == "map")
                    .map(|tag| (tag.to_owned(), node.text.trim().to_owned())),
            );
        }
        let has = |tag: &str| nodes.iter().any(|node| node.tag == tag);
        let version = match nodes[0].attribute("version") {
            _ if has("run") => Version::Beast2,
            Some(number) if number.starts_with("1.10") || number.starts_with("10.") => Version::Beast1,
            _ if has("treeDataLikelihood") || has("joint") => Version::Beast1,
            _ => Version::OldBeast1,
        };
        Ok(Self { nodes, ids, classes, version })
    }
}

fn elements(text: &str) -> Result<Vec<Node>> {
    let (mut reader, mut nodes, mut open) =
        (quick_xml::Reader::from_str(text), Vec::<Node>::new(), Vec::<usize>::new());
    let (mut line, mut counted) = (1, 0);
    loop {
        let reached = (reader.buffer_position() as usize).min(text.len());
        line += text.as_bytes()[std::mem::replace(&mut counted, reached)..reached]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        let event = reader.read_event().map_err(|error| fault(line, error))?;
        let words = match &event {
            Event::Start(start) | Event::Empty(start) => {
                if open.len() >= DEEPEST || nodes.len() >= MOST_ELEMENTS {
                    return Err(fault(line, format!("it has over {DEEPEST} levels, or over {MOST_ELEMENTS} elements")));
                }
                let index = nodes.len();
                nodes.push(Node { parent: open.last().copied().unwrap_or(0), ..node(start, line)? });
                open.last().into_iter().for_each(|&parent| nodes[parent].children.push(index));
                open.extend(matches!(event, Event::Start(_)).then_some(index));
                continue;
            }
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Text(words) => words.to_string(),
            Event::CData(words) => words.to_string(),
            Event::GeneralRef(name) => unescaped(&format!("&{};", &**name), line)?,
            Event::Eof if open.is_empty() => return Ok(nodes),
            Event::Eof => return Err(fault(line, "it ends too soon, so it seems cut off")),
            _ => continue,
        };
        open.last().into_iter().for_each(|&index| nodes[index].text += &words);
    }
}

fn unescaped(text: &str, line: usize) -> Result<String> {
    let refusal = |_| fault(line, "it uses an entity, which Skyglass never reads; write its text in its place");
    unescape(text).map(|text| with_defaults(&text)).map_err(refusal)
}

/// BEAST 2 writes a setting that its command line may change as `$(name=default)`.
fn with_defaults(text: &str) -> String {
    let mut parts = text.split("$(");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        match part.split_once(')').and_then(|(inside, rest)| Some((inside.split_once('=')?.1, rest))) {
            Some((default, rest)) => text + default + rest,
            None => text + "$(" + part,
        }
    })
}

fn node(start: &BytesStart, line: usize) -> Result<Node> {
    let mut attributes = start.attributes();
    let attributes = attributes.with_checks(false).map(|attribute| {
        let attribute = attribute.map_err(|error| fault(line, error))?;
        Ok((attribute.key.as_ref().to_owned(), unescaped(&attribute.value, line)?))
    });
    Ok(Node {
        tag: start.name().as_ref().to_owned(),
        attributes: attributes.collect::<Result<_>>()?,
        line,
        ..Node::default()
    })
}

/// A list, in which `1:3` stands for 1, 2 and 3.
fn plate_values(range: &str) -> impl Iterator<Item = String> {
    range.split(',').map(str::trim).flat_map(|value| {
        let ends =
            value.split_once(':').and_then(|(first, last)| Some(first.parse::<u32>().ok()?..=last.parse().ok()?));
        let word = ends.is_none().then(|| value.to_owned());
        ends.into_iter().flatten().map(|number| number.to_string()).chain(word)
    })
}

/// Puts in each plate's place a copy of its content for each value of its variable.
fn write_out_plates(nodes: &mut Vec<Node>) -> Result<()> {
    let (mut pending, mut bytes) = (vec![0], 0);
    while let Some(parent) = pending.pop() {
        let mut waiting: Vec<usize> = std::mem::take(&mut nodes[parent].children).into_iter().rev().collect();
        while let Some(child) = waiting.pop() {
            if nodes[child].tag != "plate" {
                nodes[child].parent = parent;
                nodes[parent].children.push(child);
                pending.push(child);
                continue;
            }
            let (plate, mut copies) = (nodes[child].clone(), Vec::new());
            let variable = format!("$({})", plate.attribute("var").unwrap_or_default());
            for value in plate_values(plate.attribute("range").unwrap_or_default()) {
                bytes += 64;
                for &inner in &plate.children {
                    copies.push(copy(nodes, inner, [&variable, &value], &mut bytes));
                }
                if bytes > MOST_COPIED_BYTES {
                    return Err(fault(plate.line, "its plates make it too large"));
                }
            }
            waiting.extend(copies.into_iter().rev());
        }
    }
    Ok(())
}

fn copy(nodes: &mut Vec<Node>, index: usize, [variable, value]: [&str; 2], bytes: &mut usize) -> usize {
    let mut node = nodes[index].clone();
    *bytes += 128;
    for text in node.attributes.iter_mut().map(|(_, text)| text).chain([&mut node.text]) {
        *bytes =
            bytes.saturating_add(text.matches(variable).count().saturating_mul(value.len())).saturating_add(text.len());
        if *bytes > MOST_COPIED_BYTES {
            return index;
        }
        *text = text.replace(variable, value);
    }
    node.children.iter_mut().for_each(|child| *child = copy(nodes, *child, [variable, value], bytes));
    nodes.push(node);
    nodes.len() - 1
}
