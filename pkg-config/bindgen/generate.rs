//! `generate FOLDER [--remove-name-section] MODULE` does what `wasm-bindgen MODULE --target web
//! --omit-default-module-path --out-name skyglass --out-dir FOLDER [--remove-name-section]` does.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (folder, module, removes_names) = match &arguments[..] {
        [folder, module] => (folder, module, false),
        [folder, flag, module] if flag == "--remove-name-section" => (folder, module, true),
        _ => bail!("give a folder for the bindings, and a WebAssembly module"),
    };
    let mut bindgen = Bindgen::new();
    bindgen.web(true)?.input_path(module).out_name("skyglass").typescript(true).omit_default_module_path(true);
    bindgen.remove_name_section(removes_names).generate(folder)
}
