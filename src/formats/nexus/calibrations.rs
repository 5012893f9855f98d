//! The dates of the tips, as BEAST's TIPCALIBRATION command gives them.

use super::Commands;
use crate::error::Result;
use crate::formats::quoted;
use crate::formats::record::Record;

/// A table of names and dates, with a header; `None` if the file has no such command.
pub fn read_tip_calibrations(text: &str) -> Result<Option<Vec<Record>>> {
    let (mut commands, mut records, mut title) = (Commands::new(text), Vec::new(), "TIPCALIBRATION date");
    while let Some(command) = commands.next()? {
        let (line, scanner) = (commands.scanner.line, &mut commands.scanner);
        match (commands.block.as_str(), command.as_str()) {
            ("calibration" | "assumptions", "options") => {
                for setting in scanner.command("=")?.windows(3).filter(|words| words[1] == "=") {
                    match (setting[0].to_lowercase().as_str(), setting[2].to_lowercase().as_str()) {
                        ("scale", "years") => {}
                        ("scale", other) => {
                            let cause = format!("the tip calibrations are in {}", quoted(other));
                            return Err(scanner.error(cause, "Give a table of dates in years"));
                        }
                        ("direction", "backwards" | "backward") => title = "TIPCALIBRATION years ago",
                        _ => {}
                    }
                }
            }
            (_, "tipcalibration") => {
                for group in scanner.command("=:,")?.split(|word| word == ",").filter(|group| !group.is_empty()) {
                    match group {
                        [_, equals, date, colon, names @ ..] if equals == "=" && colon == ":" => {
                            records.extend(names.iter().map(|name| Record::new(line, [&**name, date].into_iter())));
                        }
                        _ => {
                            let cause = format!("the tip calibration {} is malformed", quoted(&group.join(" ")));
                            return Err(scanner.error(cause, "Write each like: label = 1994: name1 name2"));
                        }
                    }
                }
            }
            _ => scanner.skip_command()?,
        }
    }
    let header = Record::new(0, ["name", title].into_iter());
    Ok((!records.is_empty()).then(|| std::iter::once(header).chain(records).collect()))
}
