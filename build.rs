//! Some tests compare with data that are not ours to distribute, in a folder `shared` beside the project. Without that
//! folder they are reported as ignored.

use std::path::Path;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_shared_data)");
    println!("cargo::rerun-if-changed=build.rs");
    // Watching a missing path would rebuild the crate every time. So after adding the folder, touch this file.
    let marker = "../shared/analyses";
    if Path::new(marker).is_dir() {
        println!("cargo::rerun-if-changed={marker}");
        println!("cargo::rustc-cfg=has_shared_data");
    }
}
