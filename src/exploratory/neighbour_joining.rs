//! Neighbour joining (Saitou and Nei 1987): an unrooted tree from distances.

/// Nodes `0..tips` are the tips.
pub struct UnrootedTree {
    pub tips: usize,
    /// Each node's neighbours, with the length of the branch to them.
    pub neighbours: Vec<Vec<(usize, f64)>>,
}

/// A node as reached from one end of a branch.
#[derive(Clone, Copy)]
pub struct Step {
    pub node: usize,
    pub from: usize,
    /// Of the branch between the two.
    pub length: f64,
    /// From where the walk began.
    pub depth: f64,
}

impl UnrootedTree {
    /// Cubic in `tips`, which is at least 2. Negative branch lengths become 0.
    pub fn join_neighbours(tips: usize, distance: impl Fn(usize, usize) -> f64) -> Self {
        let mut tree = Self { tips, neighbours: vec![Vec::new(); tips] };
        let mut nodes: Vec<usize> = (0..tips).collect();
        let mut d: Vec<Vec<f64>> = (0..tips).map(|i| (0..tips).map(|j| distance(i, j)).collect()).collect();
        let mut totals: Vec<f64> = d.iter().map(|row| row.iter().sum()).collect();
        while nodes.len() > 2 {
            let others = (nodes.len() - 2) as f64;
            let (mut least, mut i, mut j) = (f64::INFINITY, 1, 0);
            for (a, row) in d.iter().enumerate() {
                for (b, (between, total)) in row[..a].iter().zip(&totals).enumerate() {
                    let criterion = others * between - total - totals[a];
                    if criterion < least {
                        (least, i, j) = (criterion, a, b);
                    }
                }
            }
            let (between, parent) = (d[i][j], tree.neighbours.len());
            let to_i = (0.5 * (between + (totals[i] - totals[j]) / others)).min(between).max(0.0);
            tree.neighbours.push(Vec::new());
            tree.connect(parent, nodes[i], to_i);
            tree.connect(parent, nodes[j], between - to_i);

            // The parent takes the place of j, and the last node that of i.
            let merged: Vec<f64> = d[i].iter().zip(&d[j]).map(|(a, b)| 0.5 * (a + b - between)).collect();
            for ((row, total), &new) in d.iter_mut().zip(&mut totals).zip(&merged) {
                *total += new - row[i] - row[j];
                row[j] = new;
            }
            (nodes[j], totals[j], d[j]) = (parent, merged.iter().sum(), merged);
            nodes.swap_remove(i);
            totals.swap_remove(i);
            d.swap_remove(i);
            for row in &mut d {
                row.swap_remove(i);
            }
        }
        tree.connect(nodes[0], nodes[1], d[0][1]);
        tree
    }

    fn connect(&mut self, a: usize, b: usize, length: f64) {
        self.neighbours[a].push((b, length.max(0.0)));
        self.neighbours[b].push((a, length.max(0.0)));
    }

    /// Each branch once: its ends and its length.
    pub fn branches(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        let from = |(a, around): (usize, &Vec<(usize, f64)>)| {
            around.clone().into_iter().map(move |(b, length)| ([a, b], length))
        };
        self.neighbours.iter().enumerate().flat_map(from).filter(|([a, b], _)| a < b)
    }

    /// `start` and all that lies beyond it as seen from its neighbour `from`, each node after the one it is reached from.
    pub fn walk(&self, start: usize, from: usize) -> Vec<Step> {
        let mut steps = vec![Step { node: start, from, length: 0.0, depth: 0.0 }];
        let mut next = 0;
        while let Some(&step) = steps.get(next) {
            let onward = self.neighbours[step.node].iter().filter(|(node, _)| *node != step.from);
            steps.extend(onward.map(|&(node, length)| Step {
                node,
                from: step.node,
                length,
                depth: step.depth + length,
            }));
            next += 1;
        }
        steps
    }
}
