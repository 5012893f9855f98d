//! What the readers share in their errors and warnings.

use crate::error::{Error, Warning};

pub fn cut_off(file: &str, line: usize, complete: usize, record: &str) -> Warning {
    let kept =
        if complete == 1 { format!("{record} before it is") } else { format!("{complete} {record}s before it are") };
    let message = format!("The file ends inside a {record}, as when a run is stopped or still going. The {kept} kept.");
    Warning::new(format!("{file}, line {line}"), message)
}

pub fn error_at(line: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::new(format!("line {line}"), cause, remedy)
}

/// Users' text as a message shows it: in quotes, and short.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(80).is_some() { "…" } else { "" })
}
