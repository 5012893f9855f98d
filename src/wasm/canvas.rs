//! Figures on the page.

use plotters_canvas::CanvasBackend;
use tsify::Ts;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::{Js, fault};
use crate::plot::{self, Figure, Theme};

/// Gives the canvas a pixel for each of the screen's, and draws. `pixel_ratio` is those pixels to a CSS pixel.
#[wasm_bindgen(js_name = drawFigure)]
pub fn draw_figure(canvas: HtmlCanvasElement, figure: Ts<Figure>, theme: Ts<Theme>, pixel_ratio: f64) -> Js<()> {
    let pixels = |length: i32| (f64::from(length) * pixel_ratio).round() as u32;
    canvas.set_width(pixels(canvas.client_width()));
    canvas.set_height(pixels(canvas.client_height()));
    let backend = CanvasBackend::with_canvas_object(canvas).ok_or_else(|| fault("the canvas has no 2D context"))?;
    plot::draw(backend, &figure.to_rust().map_err(fault)?, theme.to_rust().map_err(fault)?, pixel_ratio).map_err(fault)
}
