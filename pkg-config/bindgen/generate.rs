//! `generate MODULE FOLDER` does what `wasm-bindgen MODULE --target web --omit-default-module-path --out-dir FOLDER` does.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { bail!("give a WebAssembly module and a folder for its bindings") };
    Bindgen::new().web(true)?.input_path(module).typescript(true).omit_default_module_path(true).generate(folder)
}
