//! Figures on the page. They cross between Workers as bytes, which costs the page's thread far less than objects.

use plotters_canvas::CanvasBackend;
use serde::{Deserialize, Serialize};
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::{Js, fault, from_js, to_js};
use crate::math::Parameter;
use crate::plot::{self, Adjustments, Arrangement, Figure, Reading, SkylineOptions, Table, Theme};
use crate::summary::{PriorShape, PriorSketch, Skyline};

#[derive(Serialize, Tsify)]
pub struct Picture {
    #[serde(with = "serde_bytes")]
    #[tsify(type = "Uint8Array")]
    bytes: Vec<u8>,
    /// In CSS pixels, if the content calls for a certain height.
    height: Option<f64>,
    caption: Option<String>,
    /// Of a file of it, in the pixels that it is laid out in.
    size: [f64; 2],
}

impl From<Figure> for Picture {
    fn from(figure: Figure) -> Self {
        let bytes = postcard::to_allocvec(&figure).expect("a figure holds only numbers, text and lists");
        Self { bytes, size: figure.size(), height: figure.height, caption: figure.caption }
    }
}

fn unpack(picture: &[u8]) -> Js<Figure> {
    postcard::from_bytes(picture).map_err(fault)
}

/// Fills the canvas at its present size. `pixel_ratio` is its pixels to one of the figure's.
#[wasm_bindgen(js_name = drawFigure)]
pub fn draw_figure(canvas: HtmlCanvasElement, picture: &[u8], theme: Ts<Theme>, pixel_ratio: f64) -> Js<()> {
    let backend = CanvasBackend::with_canvas_object(canvas).ok_or_else(|| fault("the canvas has no 2D context"))?;
    plot::draw(backend, &unpack(picture)?, from_js(&theme)?, pixel_ratio).map_err(fault)
}

#[wasm_bindgen(js_name = readFigure)]
pub fn read_figure(picture: &[u8], width: f64, height: f64, x: f64, y: f64) -> Js<Ts<Reading>> {
    to_js(&unpack(picture)?.read([width, height], [x, y]))
}

#[wasm_bindgen(js_name = adjustFigure)]
pub fn adjust_figure(picture: &[u8], adjustments: Ts<Adjustments>) -> Js<Ts<Picture>> {
    to_js(&from_js(&adjustments)?.apply(unpack(picture)?).into())
}

#[wasm_bindgen(js_name = figureTable)]
pub fn figure_table(picture: &[u8]) -> Js<Ts<Table>> {
    to_js(&unpack(picture)?.to_table())
}

#[wasm_bindgen(js_name = figureSvg)]
pub fn figure_svg(picture: &[u8]) -> Js<String> {
    Ok(plot::svg(&unpack(picture)?))
}

#[derive(Deserialize, Tsify)]
pub struct Comparison {
    runs: Vec<(String, Skyline)>,
    arrangement: Arrangement,
    options: SkylineOptions,
}

#[wasm_bindgen]
pub fn compare(comparison: Ts<Comparison>) -> Js<Ts<Picture>> {
    let Comparison { runs, arrangement, options } = from_js(&comparison)?;
    to_js(&plot::compare(&runs, arrangement, options)?.into())
}

/// Of a parameter that lies between `low` and `high`. Nothing for a prior that is improper or not yet valid.
#[wasm_bindgen(js_name = sketchPrior)]
pub fn sketch_prior(parameter: Ts<Parameter>, low: f64, high: f64) -> Js<Option<Ts<PriorSketch>>> {
    let shape = from_js(&parameter)?.prior().and_then(|prior| PriorShape::of(prior.within(low, high)));
    shape.map(|shape| to_js(&shape.sketch())).transpose()
}
