#!/usr/bin/env bash
# Runs the benchmarks beside MC++, MAiNGO, SCIP, Codac and inari. Needs python3 with venv, a C compiler and m4.
# Arguments name the benchmarks to run, instead of all.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/target/peers

python3 -m venv "$work/python"
"$work/python/bin/pip" install --quiet --disable-pip-version-check pymcpp==5.1.0 maingopy==0.10.3 pyscipopt==6.3.0 codac==2.1.2
[ $# -gt 0 ] || set -- enclose search constrained flow
[[ " $* " != *" enclose "* ]] || (cd benches/inari && cargo build --release --target-dir "$work")

ISA_PEERS=$work cargo bench --features rayon "${@/#/--bench=}"
