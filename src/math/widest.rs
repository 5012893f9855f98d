//! The widest SIMD instructions that this processor has, found when the program runs.

use std::sync::LazyLock;

use fearless_simd::Level;

/// For `fearless_simd::dispatch!`. Code under it must give the same bits at every level.
pub static WIDEST: LazyLock<Level> = LazyLock::new(Level::new);
