//! Genealogies on the axis of time.

use super::figure::{Axis, Colour, Figure, Mark, Point, Scale, Series, Table};
use crate::data::{Genealogy, TimeScale, age_title};
use crate::numbers::rounded;
use crate::order::Order;
use crate::summary::{Estimate, SummaryTree};

/// With more tips than this, the figure has neither names nor support values.
const MOST_NAMED: usize = 300;
/// With more than this, branches overlap, and paler lines show where they are dense.
const MOST_DRAWN_DARK: usize = 800;
const LONGEST_NAME: usize = 28;
const TIP_HEIGHT: f64 = 16.0;
/// Clades with less support have no bar and no number.
const SUPPORTED: f64 = 0.5;

/// The lines of a tree as ages and heights, and each node's height. Tips lie at 0, 1, 2, …, the smaller clade first.
pub fn branches(tree: &Genealogy) -> (Vec<Vec<Point>>, Vec<f64>) {
    let (order, mut sizes) = (tree.top_down(), vec![1.0; tree.nodes()]);
    let upwards = || order.iter().rev().copied().filter(|&node| !tree.is_tip(node));
    for node in upwards() {
        sizes[node] = tree.children(node).map(|child| sizes[child]).iter().sum();
    }
    // First the height of each clade's lowest tip, then of the node itself.
    let mut heights = vec![0.0; tree.nodes()];
    for node in upwards().rev() {
        let [a, b] = tree.children(node);
        let [small, large] = if sizes[a] <= sizes[b] { [a, b] } else { [b, a] };
        (heights[small], heights[large]) = (heights[node], heights[node] + sizes[small]);
    }
    let lines = upwards().map(|node| {
        let ([a, b], age) = (tree.children(node), tree.age(node));
        heights[node] = 0.5 * (heights[a] + heights[b]);
        vec![[tree.age(a), heights[a]], [age, heights[a]], [age, heights[b]], [tree.age(b), heights[b]]]
    });
    (lines.collect(), heights)
}

fn shortened(name: &str) -> String {
    let cut = name.chars().count() > LONGEST_NAME;
    name.chars().take(LONGEST_NAME).chain(cut.then_some('…')).collect()
}

pub fn summary_tree(summary: &SummaryTree, names: &[String], time: &TimeScale) -> Figure {
    let (tree, is_named) = (&summary.tree, names.len() <= MOST_NAMED);
    let when = |age: f64| time.youngest_date.map_or(age, |date| date - age);
    let (lines, heights) = branches(tree);
    let lines = lines.into_iter().map(|line| line.into_iter().map(|[age, y]| [when(age), y]).collect()).collect();
    let clades = || tree.coalescences().zip(&summary.clades);
    let supported = || clades().filter(|(_, clade)| clade.support >= SUPPORTED);
    // In a large tree, only the oldest clades have room for a bar.
    let mut ages = tree.ages()[tree.coalescences()].to_vec();
    ages.order_by(|a, b| b.total_cmp(a));
    let (youngest_barred, half) =
        if is_named { (0.0, 0.2) } else { (ages[MOST_NAMED / 10], names.len() as f64 / 400.0) };
    let bars = supported().filter(|&(node, _)| tree.age(node) >= youngest_barred).map(|(node, clade)| {
        ([[when(clade.age.hpd_lower), heights[node] - half], [when(clade.age.hpd_upper), heights[node] + half]], 0.35)
    });
    let notes = supported().filter(|&(node, _)| is_named && node != tree.root());
    let notes = notes.map(|(node, clade)| ([when(tree.age(node)), heights[node]], format!("{:.2}", clade.support)));
    // Among thousands of tips, these would hide the tree.
    let leaders = (0..tree.tips())
        .filter(|_| is_named)
        .map(|tip| vec![[when(0.0), heights[tip]], [when(tree.age(tip)), heights[tip]]]);
    let mut series = by_rate(summary, &heights, when);
    series.extend([
        Mark::Threads(lines, if names.len() > MOST_DRAWN_DARK { 0.45 } else { 1.0 })
            .labelled("Median ages")
            .coloured(Colour::Ink),
        Mark::Boxes(bars.collect()).labelled("95% HPD interval"),
        Mark::Notes(notes.collect()).labelled(if is_named { "Support, where at least 0.5" } else { "" }),
        Mark::Threads(leaders.collect(), 0.15).labelled("").coloured(Colour::Ink),
    ]);

    let ends = [0.0, 1.02 * summary.clades[tree.root() - tree.tips()].age.hpd_upper.max(tree.root_age())].map(when);
    let x = match time.youngest_date {
        Some(_) => Axis::spanning("Year", Scale::Calendar, ends),
        None => Axis::spanning(&age_title(time.unit), Scale::Linear, ends).reversed(),
    };
    let mut in_order = vec![String::new(); if is_named { names.len() } else { 0 }];
    for (tip, name) in names.iter().enumerate().filter(|_| is_named) {
        in_order[heights[tip] as usize] = shortened(name);
    }
    let y = Axis { names: Some(in_order), ..Axis::spanning("", Scale::Linear, [-1.0, names.len() as f64]) };
    let height = Some(if is_named { 130.0 + TIP_HEIGHT * names.len() as f64 } else { 900.0 });
    Figure { height, table: Some(table(summary, names)), ..Figure::single(x, y, series) }
}

/// Under a relaxed clock, draws over the branches whose rates stand out from the median branch's.
fn by_rate(SummaryTree { tree, rates, .. }: &SummaryTree, heights: &[f64], when: impl Fn(f64) -> f64) -> Vec<Series> {
    /// The factor by which they must.
    const APART: f64 = 1.1;
    let Some(median) =
        (!rates.is_empty()).then(|| Estimate::of(tree.branches().map(|node| rates[node]).collect()).median)
    else {
        return Vec::new();
    };
    let kinds = [("over", 1, median * APART..f64::INFINITY), ("under", 0, 0.0..median / APART)];
    let series = kinds.map(|(side, colour, range)| {
        let branches = tree.branches().filter(|&node| range.contains(&rates[node]));
        // Three lines side by side make a thick one.
        let lines = branches.flat_map(|node| {
            let ends = [tree.age(node), tree.age(node) + tree.branch_length(node)].map(&when);
            [-0.06, 0.0, 0.06].map(|offset| ends.map(|x| [x, heights[node] + offset]).to_vec())
        });
        let label = format!("Rate {side} {}", rounded(if range.start > 0.0 { range.start } else { range.end }));
        Mark::Threads(lines.collect(), 1.0).labelled(label).coloured(Colour::Nth(colour))
    });
    series.into()
}

/// A clade is named by one tip from each side.
fn table(SummaryTree { tree, clades, .. }: &SummaryTree, names: &[String]) -> Table {
    let a_tip = |mut node: usize| {
        while !tree.is_tip(node) {
            node = tree.children(node)[0];
        }
        &names[node]
    };
    let rows = tree.top_down().into_iter().filter(|&node| !tree.is_tip(node)).map(|node| {
        let ([a, b], clade) = (tree.children(node).map(a_tip), &clades[node - tree.tips()]);
        let ages = [clade.age.median, clade.age.hpd_lower, clade.age.hpd_upper].map(rounded);
        [format!("{a} and {b}"), format!("{:.3}", clade.support)].into_iter().chain(ages).collect()
    });
    Table::new(&["Common ancestor of", "Support", "Median age", "95% HPD, from", "to"], rows)
}
