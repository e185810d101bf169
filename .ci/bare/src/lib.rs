//! With `std` in the build the panic handler would clash, and with `alloc` an allocator would be missing.
#![no_std]

use isa_runtime::{Domain, enclose};

#[enclose]
fn spread(x: &[f64]) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    x.iter().map(|&v| if v > mean { v - mean } else { 0.0 }).sum()
}

/// An upper bound of `spread` on a cube.
#[unsafe(no_mangle)]
pub extern "C" fn greatest_spread(side: f64) -> f64 {
    Domain::new([(0.0, side); 3]).map_or(f64::NAN, |domain| spread_enclose(domain).exp().range().hi())
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
