//! Cuts lines and outlines to the unit square, which stands for a panel.

use super::figure::Point;

/// A coordinate, its bound, and the sign that makes the inside positive.
const EDGES: [(usize, f64, f64); 4] = [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)];
/// A point this near an edge is on it.
const ROUNDING: f64 = 1e-9;

fn depth(point: Point, (axis, bound, sign): (usize, f64, f64)) -> f64 {
    sign * (point[axis] - bound) + ROUNDING
}

fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

pub fn is_inside(point: Point) -> bool {
    EDGES.iter().all(|&edge| depth(point, edge) >= 0.0)
}

/// The stretches of a line that are inside (Liang & Barsky 1984).
pub fn line(points: &[Point]) -> Vec<Vec<Point>> {
    let (mut stretches, mut joined): (Vec<Vec<Point>>, _) = (Vec::new(), false);
    for &[a, b] in points.array_windows() {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for edge in EDGES {
            match (depth(a, edge), depth(b, edge)) {
                (..0.0, ..0.0) => enters = f64::INFINITY,
                (from @ ..0.0, to) => enters = enters.max(from / (from - to)),
                (from, to @ ..0.0) => leaves = leaves.min(from / (from - to)),
                _ => {}
            }
        }
        if enters <= leaves {
            match stretches.last_mut().filter(|_| joined) {
                Some(stretch) => stretch.push(between(a, b, leaves)),
                None => stretches.push(vec![between(a, b, enters), between(a, b, leaves)]),
            }
        }
        joined = enters <= leaves && leaves == 1.0;
    }
    stretches
}

/// The part of a polygon that is inside (Sutherland & Hodgman 1974).
pub fn outline(points: Vec<Point>) -> Vec<Point> {
    EDGES.into_iter().fold(points, |points, edge| {
        let mut kept = Vec::with_capacity(points.len());
        for (&a, &b) in points.iter().zip(points.iter().cycle().skip(1)) {
            let (from, to) = (depth(a, edge), depth(b, edge));
            kept.extend((from >= 0.0).then_some(a));
            kept.extend(((from >= 0.0) != (to >= 0.0)).then(|| between(a, b, from / (from - to))));
        }
        kept
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounded(points: &[Point]) -> Vec<Point> {
        points.iter().map(|point| point.map(|x| (x * 1e6).round() / 1e6)).collect()
    }

    #[test]
    fn a_line_that_leaves_and_returns_becomes_two() {
        let stretches = line(&[[-1.0, 0.5], [0.25, 0.5], [0.5, 1.5], [0.75, 0.5]]);
        assert_eq!(rounded(&stretches[0]), [[0.0, 0.5], [0.25, 0.5], [0.375, 1.0]]);
        assert_eq!((stretches.len(), rounded(&stretches[1])), (2, vec![[0.625, 1.0], [0.75, 0.5]]));
    }

    #[test]
    fn an_outline_keeps_its_slopes() {
        let cut = outline(vec![[0.0, 0.0], [2.0, 0.0], [2.0, 1.0]]);
        assert_eq!(rounded(&cut), [[0.0, 0.0], [1.0, 0.0], [1.0, 0.5]]);
    }
}
