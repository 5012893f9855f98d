//! `report.html`: one page with the figures, the verdicts and the methods. It has no script and loads nothing.

use quick_xml::escape::escape;

use super::methods;
use crate::analysis::Analysis;
use crate::model::Model;
use crate::numbers::{rounded, whole};
use crate::plot::{self, Figure, Inference, SkylineOptions, Table, View};
use crate::summary::ParameterSummary;

/// The loci whose summary tree is drawn.
const MOST_TREES: usize = 4;

const STYLE: &str = "body{max-width:46rem;margin:2rem auto;padding:0 1rem;background:#fff;color:#1a2733;font:1rem/1.5 system-ui,sans-serif}\
h2{margin-top:2rem}svg{max-width:100%;height:auto}figure{margin:1rem 0}pre,div{overflow-x:auto}\
table{width:100%;border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums}\
td,th{padding:.2rem .5rem;border-top:1px solid #dde3e9;font-weight:400;text-align:right}th:first-child{text-align:left}\
.warning{padding:.5rem .8rem;border-left:3px solid #a86a00;background:#fdf5e3}";

#[derive(Default)]
struct Page(String);

impl Page {
    fn text(&mut self, tag: &str, text: &str) {
        let name = tag.split(' ').next().unwrap_or(tag);
        self.0 += &format!("<{tag}>{}</{name}>\n", escape(text));
    }

    fn figure(&mut self, figure: Option<Figure>, label: &str) {
        if let Some(figure) = figure {
            self.0 +=
                &format!("<figure role=\"img\" aria-label=\"{}\">{}</figure>\n", escape(label), plot::svg(&figure));
        }
    }

    fn table(&mut self, Table { headings, rows }: &Table) {
        self.0 += "<div><table>\n<tr>";
        headings.iter().for_each(|heading| self.text("th scope=\"col\"", heading));
        for row in rows {
            self.0 += "<tr>";
            row.iter()
                .enumerate()
                .for_each(|(i, cell)| self.text(if i == 0 { "th scope=\"row\"" } else { "td" }, cell));
        }
        self.0 += "</table></div>\n";
    }
}

fn parameters(parameters: &[ParameterSummary]) -> Table {
    let rows = parameters.iter().map(|ParameterSummary { name, estimate, ess, rhat, .. }| {
        let numbers = [estimate.mean, estimate.median, estimate.hpd_lower, estimate.hpd_upper].map(rounded);
        let judged =
            [ess.map(whole), rhat.map(|rhat| format!("{rhat:.3}"))].map(|text| text.unwrap_or_else(|| "–".to_owned()));
        std::iter::once(name.clone()).chain(numbers).chain(judged).collect()
    });
    Table::new(&["Name", "Mean", "Median", "95% HPD, from", "to", "ESS", "R-hat"], rows)
}

/// `ours` is the model of a Skyglass run, with its analysis as it is written.
pub fn html(inference: &Inference, ours: Option<(&Model, &Analysis)>) -> String {
    let (summary, mut page) = (inference.summary, Page::default());
    page.text("h1", "Skyglass report");
    page.text(if summary.converged { "p" } else { "p class=\"warning\"" }, &summary.status);
    page.figure(inference.figure(&View::usual_skyline()), "The skyline");
    if let Some(finding) = &summary.finding {
        page.text("h2", &finding.question);
        page.text("p", &finding.answer);
    }
    if let Some(changes) = &summary.changes {
        page.text("h2", "Has the size changed?");
        page.text("p", &changes.verdict);
        let row = |(r, share): (usize, &f64)| {
            vec![
                r.to_string(),
                format!("{share:.3}"),
                changes.prior.get(r).map_or("–".to_owned(), |prior| format!("{prior:.3}")),
            ]
        };
        page.table(&Table::new(&["Changes", "Posterior", "Prior"], changes.posterior.iter().enumerate().map(row)));
        page.figure(
            inference.figure(&View::ChangeTimes { options: SkylineOptions::default() }),
            "When the size changed",
        );
    }
    if let Some(checks) = &summary.model_checks {
        page.text("h2", "Does the model fit?");
        page.text(if checks.cause.is_some() { "p class=\"warning\"" } else { "p" }, &checks.verdict);
        for check in &checks.checks {
            page.text(
                "h3",
                &format!("{}: {}, p = {}", check.title, if check.failed { "fails" } else { "passes" }, check.p_value),
            );
            page.figure(Some(plot::model_check(check)), &check.title);
        }
    }
    if !summary.clock_tests.is_empty() {
        page.text("h2", "Is a relaxed clock needed?");
        summary.clock_tests.iter().for_each(|test| page.text("p", &test.verdict));
    }
    for warning in ours.iter().flat_map(|(model, _)| &model.warnings).chain(&summary.warnings) {
        page.text("p class=\"warning\"", &warning.to_string());
    }
    page.text("h2", "Parameters");
    summary
        .mixing
        .iter()
        .flat_map(|mixing| &mixing.advice)
        .chain(&summary.numbering)
        .for_each(|text| page.text("p", text));
    page.table(&parameters(&summary.parameters));
    for (locus, name) in
        summary.loci.iter().enumerate().take(MOST_TREES).filter(|_| ours.is_none_or(|(model, _)| model.writes_trees()))
    {
        page.text("h2", &format!("Maximum clade credibility tree of {name}"));
        page.figure(inference.figure(&View::Tree { locus }), "The tree");
    }
    if let Some((model, analysis)) = ours {
        let methods = methods(model, summary);
        page.text("h2", "Methods");
        std::iter::once(&methods.paragraph).chain(&methods.references).for_each(|text| page.text("p", text));
        page.text("h2", "Analysis file");
        page.text("pre", &analysis.to_toml());
    }
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Skyglass report</title>\n<style>{STYLE}</style>\n<main>\n{}</main>\n</html>\n",
        page.0
    )
}
