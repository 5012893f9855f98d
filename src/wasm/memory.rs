//! The memory that a run may use in this tab.

use js_sys::Reflect;

use crate::run::Host;

/// A tab may use half of the computer's memory. Only some browsers tell how much that is; 8 GiB is then assumed.
pub(super) fn this_tab() -> Host {
    let navigator = Reflect::get(&js_sys::global(), &"navigator".into());
    let told = navigator.and_then(|navigator| Reflect::get(&navigator, &"deviceMemory".into())).ok();
    Host::Workers(told.and_then(|gibibytes| gibibytes.as_f64()).unwrap_or(8.0) * f64::from(1 << 29))
}
