//! The page's shell: bindings only. `www/core` runs them in Workers.
//!
//! Bad input is thrown as a plain `InputError` object, which passes between Workers whole.

mod figures;
mod files;
mod import;
mod inputs;
mod memory;
mod models;
mod postprocess;
mod run;
mod simulate;
mod split;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use crate::error::Error;

type Js<T> = Result<T, JsValue>;

// TypeScript has an `Error` of its own.
#[wasm_bindgen(typescript_custom_section)]
const INPUT_ERROR: &str = "export type InputError = Error;";

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        serde_wasm_bindgen::to_value(&error).unwrap_or_else(Self::from)
    }
}

fn to_js<T: Tsify + Serialize>(value: &T) -> Js<Ts<T>> {
    Ts::from_rust(value).map_err(fault)
}

fn from_js<T: Tsify + DeserializeOwned>(value: &Ts<T>) -> Js<T>
where
    T::JsType: Clone,
{
    value.to_rust().map_err(fault)
}

/// A failure that is not the input's.
fn fault(error: impl std::fmt::Display) -> JsValue {
    js_sys::Error::new(&error.to_string()).into()
}

/// Without this a panic would reach the page as the bare word "unreachable".
#[cfg(not(test))]
#[wasm_bindgen(start)]
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

/// A number as the results' own sentences write it.
#[wasm_bindgen]
pub fn rounded(value: f64) -> String {
    crate::numbers::rounded(value)
}
