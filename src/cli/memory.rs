//! The memory that a run may use.

use std::path::Path;

use crate::run::Host;

/// The computer's memory, or a lower limit of its control group, as a cluster's job or a container has. Only Linux tells
/// these; elsewhere there is no limit.
pub fn this_computer() -> Host {
    Host::Threads(limit(|path| std::fs::read_to_string(path).unwrap_or_default()))
}

/// In bytes. `read` gives a file's text, or none.
fn limit(read: impl Fn(&Path) -> String) -> f64 {
    let table = read(Path::new("/proc/meminfo"));
    let kibibytes = table.strip_prefix("MemTotal:").and_then(|rest| rest.split_whitespace().next()?.parse().ok());
    let mut least = 1024.0 * kibibytes.unwrap_or(f64::INFINITY);
    for line in read(Path::new("/proc/self/cgroup")).lines() {
        let (top, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|own| own == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        // A group is bound by the limits of those above it too.
        let limits = Path::new(group.trim_start_matches('/'))
            .ancestors()
            .map(|group| read(&Path::new(top).join(group).join(file)));
        least = limits.filter_map(|text| text.trim().parse().ok()).fold(least, f64::min);
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_on_the_way_up_holds() {
        let files = [
            ("/proc/meminfo", "MemTotal:  8000 kB\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "5000\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        for (groups, expected) in [("0::/job/step\n", 5e3), ("4:cpu:/job\n3:memory:/box\n", 7e3), ("0::/\n", 8.192e6)] {
            let all = [&files[..], &[("/proc/self/cgroup", groups)]].concat();
            let read =
                |path: &Path| all.iter().find(|file| Path::new(file.0) == path).map_or("", |file| file.1).to_owned();
            assert_eq!(limit(read), expected);
        }
    }
}
