//! One object of a BEAST file, with references followed. It hides whether an input is an attribute or an element.

use std::collections::BTreeSet;

use super::document::{Document, Node, Version};
use crate::error::{Error, Result};
use crate::formats::quoted;

#[derive(Clone, Copy)]
pub struct Element<'a> {
    document: &'a Document,
    pub index: usize,
    /// The text of an attribute that holds a plain value.
    literal: Option<&'a str>,
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.index, self.literal.map(str::as_ptr)) == (other.index, other.literal.map(str::as_ptr))
    }
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document) -> Self {
        Self { document, index: 0, literal: None }
    }

    fn node(self) -> &'a Node {
        &self.document.nodes[self.index]
    }

    pub fn by_id(self, id: &str) -> Option<Self> {
        self.document.ids.get(id).map(|&index| Self { index, literal: None, ..self })
    }

    pub fn version(self) -> Version {
        self.document.version
    }

    pub fn is_beast2(self) -> bool {
        self.version() == Version::Beast2
    }

    pub fn is_literal(self) -> bool {
        self.literal.is_some()
    }

    pub fn line(self) -> usize {
        self.node().line
    }

    pub fn parent(self) -> Self {
        Self { index: self.node().parent, literal: None, ..self }
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node().attribute(name).filter(|_| self.literal.is_none())
    }

    /// Also of a reference to nothing.
    pub fn id(self) -> Option<&'a str> {
        self.attribute("id").or(self.attribute("idref")).or(self.literal.and_then(|text| text.strip_prefix('@')))
    }

    /// BEAST 2's class without its package, or BEAST 1's tag.
    pub fn class_name(self) -> &'a str {
        let tag = &self.node().tag;
        let full = self.attribute("spec").or(self.document.classes.get(tag).map(String::as_str)).unwrap_or(tag);
        if self.is_literal() { "" } else { full.rsplit(['.', '$']).next().unwrap_or(full) }
    }

    /// The same in lower case, which tells classes apart in all versions.
    pub fn class(self) -> String {
        self.class_name().to_ascii_lowercase()
    }

    pub fn is(self, classes: &[&str]) -> bool {
        classes.iter().any(|class| class.eq_ignore_ascii_case(self.class_name()))
    }

    /// For messages.
    pub fn name(self) -> String {
        quoted(self.id().or(self.literal).unwrap_or(self.class_name()))
    }

    /// Each with the name under which it is given.
    pub fn inputs(self) -> impl Iterator<Item = (&'a str, Self)> {
        let node = self.literal.is_none().then(|| self.node());
        let attributes = node.into_iter().flat_map(|node| &node.attributes).flat_map(move |(key, text)| {
            let literal = Self { literal: Some(text), ..self };
            let found: Option<Vec<Self>> =
                text.strip_prefix('@').and_then(|ids| ids.split(" @").map(|id| self.by_id(id.trim())).collect());
            found.unwrap_or_else(|| vec![literal]).into_iter().map(move |input| (key.as_str(), input))
        });
        let children = node.into_iter().flat_map(|node| &node.children).map(move |&index| {
            let own = Self { index, ..self };
            let name = own.attribute("name").filter(|_| self.is_beast2()).unwrap_or(&own.node().tag);
            (name, own.attribute("idref").and_then(|id| self.by_id(id)).unwrap_or(own))
        });
        attributes.chain(children)
    }

    /// The inputs that are objects.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.inputs().map(|(_, input)| input).filter(|input| !input.is_literal())
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.inputs().filter(move |(key, _)| *key == name).map(|(_, input)| input)
    }

    /// BEAST 1 wraps an object in an element that names its role. This gives the object.
    pub fn input(self, name: &str) -> Option<Self> {
        let input = self.all(name).next()?;
        let is_wrapper = !self.is_beast2() && input.id().is_none();
        Some(input.parts().next().filter(|_| is_wrapper).unwrap_or(input))
    }

    pub fn either(self, names: &[&str]) -> Option<Self> {
        names.iter().find_map(|name| self.input(name))
    }

    pub fn needed(self, names: &[&str]) -> Result<Self> {
        self.either(names).ok_or_else(|| self.faulty(format!("{} has no {}", self.name(), names[0])))
    }

    /// All that it refers to, directly or not, but nothing behind an object that is a `boundary`.
    pub fn reach(self, boundary: impl Fn(Self) -> bool) -> Vec<Self> {
        let (mut found, mut seen, mut next) = (vec![self], BTreeSet::from([self.index]), 0);
        while let Some(&element) = found.get(next) {
            if next == 0 || !boundary(element) {
                found.extend(element.parts().filter(|part| seen.insert(part.index)));
            }
            next += 1;
        }
        found
    }

    pub fn text(self) -> &'a str {
        self.literal.or(self.attribute("value")).unwrap_or(&self.node().text).trim()
    }

    pub fn flag(self, name: &str) -> Option<bool> {
        self.input(name).map(|input| input.text().eq_ignore_ascii_case("true"))
    }

    /// As written; none for a parameter without a value.
    pub fn numbers(self) -> Result<Vec<f64>> {
        let number = |word: &str| match word.to_ascii_lowercase().as_str() {
            "true" => Ok(1.0),
            "false" => Ok(0.0),
            word => word
                .parse()
                .ok()
                .filter(|x: &f64| !x.is_nan())
                .ok_or_else(|| self.faulty(format!("{} is not a number", quoted(word)))),
        };
        self.text().split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()).map(number).collect()
    }

    pub fn number(self) -> Result<f64> {
        self.numbers()?.first().copied().ok_or_else(|| self.faulty(format!("{} has no value", self.name())))
    }

    pub fn number_or(self, name: &str, default: f64) -> Result<f64> {
        self.input(name).map_or(Ok(default), Self::number)
    }

    pub fn dimension(self) -> Result<usize> {
        Ok((self.number_or("dimension", 1.0)? as usize).max(self.numbers()?.len()))
    }

    pub fn error(self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(format!("line {}", self.line()), cause, remedy)
    }

    /// For what BEAST itself would refuse.
    pub fn faulty(self, cause: impl Into<String>) -> Error {
        self.error(cause, "Correct the file, and check that BEAST can run it")
    }

    /// For a part of the model that has no fair substitute.
    pub fn refusal(self, what: impl std::fmt::Display) -> Error {
        self.error(format!("Skyglass cannot express {what}, and has no fair substitute"), "Run this analysis in BEAST")
    }
}
