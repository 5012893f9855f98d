//! The words, quotes and bracketed comments that NEXUS and Newick share.

use super::error_at;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Scanner<'a> {
    rest: &'a str,
    pub line: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        error_at(self.line, cause, remedy)
    }

    pub fn cut_off(&self, inside: &str) -> Error {
        self.error(format!("the file ends inside {inside}, so it seems cut off"), "Copy or export the file again")
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    pub fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(stop).unwrap_or(self.rest.len()))
    }

    /// Passes white space and comments, and shows the next character.
    pub fn peek(&mut self) -> Result<Option<char>> {
        self.peek_past(char::is_whitespace)
    }

    /// Like `peek`, but stops at a line end outside a comment.
    pub fn peek_in_line(&mut self) -> Result<Option<char>> {
        self.peek_past(|c| c != '\n' && c.is_whitespace())
    }

    fn peek_past(&mut self, blank: impl Fn(char) -> bool) -> Result<Option<char>> {
        loop {
            self.take_until(|c| !blank(c));
            if !self.rest.starts_with('[') {
                return Ok(self.rest.chars().next());
            }
            let mut depth = 0;
            let end = self.rest.bytes().position(|byte| {
                depth += i32::from(byte == b'[') - i32::from(byte == b']');
                depth == 0
            });
            let unclosed = || self.error("a comment is never closed", "Add its \"]\", or see if the file is cut off");
            self.take(end.ok_or_else(unclosed)? + 1);
        }
    }

    /// Takes the next character if it is `mark`.
    pub fn eat(&mut self, mark: char) -> Result<bool> {
        let found = self.peek()? == Some(mark);
        if found {
            self.take(mark.len_utf8());
        }
        Ok(found)
    }

    /// A quoted word, or a bare one up to a space, a comment or one of `marks`. Empty if a mark is next.
    pub fn word(&mut self, marks: &str) -> Result<String> {
        let Some(quote @ ('\'' | '"')) = self.peek()? else {
            return Ok(self.take_until(|c| c.is_whitespace() || c == '[' || marks.contains(c)).to_owned());
        };
        let (line, mut word) = (self.line, String::new());
        loop {
            self.take(1);
            word.push_str(self.take_until(|c| c == quote));
            if self.rest.is_empty() {
                return Err(error_at(line, "a quote is never closed", "Close it, or see if the file is cut off"));
            }
            self.take(1);
            if !self.rest.starts_with(quote) {
                return Ok(word);
            }
            word.push(quote);
        }
    }

    /// The words up to the next semicolon, which is taken too. Each of `marks` is a word by itself.
    pub fn command(&mut self, marks: &str) -> Result<Vec<String>> {
        let (stops, mut words) = (format!("{marks};"), Vec::new());
        while !self.eat(';')? {
            words.push(match self.peek()? {
                None => return Err(self.cut_off("a command")),
                Some(mark) if marks.contains(mark) => self.take(1).to_owned(),
                Some(_) => self.word(&stops)?,
            });
        }
        Ok(words)
    }

    /// The same for a list of names. BEAST 2 writes them without quotes, so brackets within one are no comment.
    pub fn names(&mut self, marks: &str) -> Result<Vec<String>> {
        let (stops, mut words) = (format!("{marks};"), Vec::new());
        while !self.eat(';')? {
            let ends = |c: char| c.is_whitespace() || stops.contains(c);
            let whole = &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())];
            let is_bare = !whole.starts_with(['\'', '"']) && !whole.contains("[&");
            words.push(match self.peek()? {
                None => return Err(self.cut_off("a command")),
                Some(mark) if marks.contains(mark) => self.take(1).to_owned(),
                Some(_) if is_bare && whole.matches('[').count() == whole.matches(']').count() => {
                    self.take(whole.len()).to_owned()
                }
                Some(_) => self.word(&stops)?,
            });
        }
        Ok(words)
    }

    /// Passes a command that is not ours. Free text there may hold a lone quote, so only one that is
    /// closed on its own line hides a semicolon.
    pub fn skip_command(&mut self) -> Result<()> {
        while !self.eat(';')? {
            let Some(next) = self.peek()? else { return Err(self.cut_off("a command")) };
            let after = &self.rest[next.len_utf8()..];
            let closed = "'\"".contains(next).then(|| after.find([next, '\n'])).flatten();
            match closed.filter(|&end| after[end..].starts_with(next)) {
                Some(end) => self.take(end + 2),
                None => self.take_until(|c| c.is_whitespace() || "[;".contains(c)),
            };
        }
        Ok(())
    }
}
