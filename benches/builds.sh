#!/usr/bin/env bash
# Times the rebuild of a program with the whole corpus, and of ever longer functions.
set -euo pipefail
cd "$(dirname "$0")/.."
export TIMEFORMAT=%Rs
trap 'rm -f examples/long.rs' EXIT

for profile in release dev; do
    build() { cargo build --quiet --profile $profile --features rayon --example "$1"; }
    build tightness
    touch benches/corpus/src/lib.rs
    printf '%s, the corpus: ' $profile
    time build tightness

    for steps in 250 500 1000; do
        {
            echo '//! Four operations a line.'
            echo '#[isa_runtime::enclose] fn f(x: [f64; 3]) -> f64 { let y = x[0];'
            for i in $(seq $steps); do echo "let y = (0.5 * y + x[$((i % 3))]).sin() - 0.$i;"; done
            echo 'y } fn main() { println!("{} {}", f([0.0; 3]), f_enclose(isa_runtime::Domain::new([(0.0, 1.0); 3]).unwrap())) }'
        } >examples/long.rs
        printf '%s, %s operations: ' $profile $((4 * steps))
        time build long
    done
done
