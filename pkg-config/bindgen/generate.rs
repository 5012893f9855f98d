//! `generate MODULE FOLDER [--remove-name-section]` does what
//! `wasm-bindgen MODULE --target web --omit-default-module-path --out-dir FOLDER [--remove-name-section]` does.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (module, folder, removes_names) = match &arguments[..] {
        [module, folder] => (module, folder, false),
        [module, folder, flag] if flag == "--remove-name-section" => (module, folder, true),
        _ => bail!("give a WebAssembly module and a folder for its bindings"),
    };
    let mut bindgen = Bindgen::new();
    bindgen.web(true)?.input_path(module).typescript(true).omit_default_module_path(true);
    bindgen.remove_name_section(removes_names).generate(folder)
}
