"""Remove each rounding pad and each remainder in turn, and tell whether a test then fails.

    python3 tests/mutate.py [FILTER]

A copy of the workspace is built once, with every such number passed through a switch that the
environment sets. Pads are for the worst case and overlap, so one that is missed rests on the
derivation beside it. FILTER keeps the places whose path, kind and line contain it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPY = ROOT / "target" / "mutants"
# The test program that answers for each folder, and its arguments. The others have `RULES`.
RULES = [["rules", "rounding::", "tiny_boxes", "hazards::", "paper::", "everyday", "extreme"], ["atom", "--skip=std_"]]
SEARCH = [["search", "generated::", "roots::"]]
PASSES = [["passes", "generated::"]]
TESTS = {"flow": [["flow", "closed_forms::", "generated::"]], "passes": PASSES, "polynomial": PASSES}
TESTS |= dict.fromkeys(["search", "expression", "relaxation", "numeric"], SEARCH)
PADS = re.compile(r"\b(\w+::)*(EPS|FLOOR|TINY|UNDERFLOW|[A-Z]+_ERROR)\b|1e-12\b|1e-200\b")
NAMED_PADS = re.compile(r"(?<![.\w])(?<!fn )(rounding|growth)\(|(?<=  )(outward)\((?=\d)")
# The factor of each remainder, after or before some text that tells it apart.
REMAINDERS = re.compile(
    r"\bMARGIN\b(?= \* )|0\.5(?= \* Lanes::max\(others)|\(rho \* sigma - diagonal\)|-0\.5(?= - DERIVATIVE)"
    r"|0\.065|0\.25(?= \* growth)|(?<=remainder \* )1\.0|(?<=last \* )1\.0|0\.1251"
)
# A flow's remainders are intervals, which have to be given a factor.
FACTORS = {"add_range(remainder)": "add_range(remainder * 1.0)", "fill(value, last)": "fill(value, last * 1.0)"}
SWITCH = """
#[inline(never)]
fn mutant(place: usize, value: f64) -> f64 {
    static REMOVED: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    if *REMOVED.get_or_init(|| std::env::var("MUTANT").unwrap().parse().unwrap()) == place { 0.0 } else { value }
}
fn rounding<V: lanes::Lanes>(place: usize, depth: f64, size: V) -> V {
    if mutant(place, 1.0) == 0.0 { size.splat(0.0) } else { pad::rounding(depth, size) }
}
fn growth(place: usize, depth: f64) -> f64 {
    pad::growth(mutant(place, depth))
}
fn outward<V: lanes::Lanes>(place: usize, depth: f64, cells: lanes::Cells<V>) -> lanes::Cells<V> {
    pad::outward(mutant(place, depth), cells)
}
"""


def prepare() -> list[str]:
    """Write the copy, and return the places in the order of their numbers."""
    shutil.copytree(ROOT, COPY, ignore=shutil.ignore_patterns("target", ".*"), dirs_exist_ok=True)
    source = COPY / "isa-runtime" / "src"
    places: list[str] = []
    for path in sorted(path for path in source.rglob("*.rs") if path.name != "pad.rs"):
        text = path.read_text(encoding="utf-8")
        for plain, scaled in FACTORS.items():
            text = text.replace(plain, scaled)
        lines = text.splitlines()
        for index, line in enumerate(lines):
            if re.match(r"\s*(//|(pub\S* )?(use|const) )", line):
                continue
            where = f"{path.relative_to(source).as_posix()}:{index + 1}"
            lines[index], count = REMAINDERS.subn(rf"crate::mutant({len(places)}, \g<0>)", line)
            places += [f"{where}: remainder: {line.strip()}"] if count else []
            lines[index], count = PADS.subn(rf"crate::mutant({len(places)}, \g<0>)", lines[index])
            lines[index], named = NAMED_PADS.subn(rf"crate::\g<0>{len(places)}, ", lines[index])
            places += [f"{where}: pad: {line.strip()}"] if count + named else []
        if path.name == "lib.rs":
            lines = ["#![allow(unused)]", *lines, SWITCH]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return places


def build() -> dict[str, str]:
    """Return each test program by its name."""
    command = ["cargo", "test", "--no-run", "--message-format=json-render-diagnostics"]
    for package in ("isa-runtime", "isa-suite"):
        command += [f"--config=profile.test.package.{package}.{it}" for it in ("opt-level=1", "debug=false")]
    command += [f"--test={name}" for name in {test[0] for tests in [RULES, *TESTS.values()] for test in tests}]
    output = subprocess.run(command, cwd=COPY, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {it["target"]["name"]: it["executable"] for it in map(json.loads, output.splitlines()) if "executable" in it}


def passes(programs: dict[str, str], tests: list[list[str]], removed: int) -> bool:
    """Run some tests on the levels that err, but only up to the first failure."""
    environment = os.environ | {"MUTANT": str(removed), "ISA_TEST_ERRING": "1", "RUST_BACKTRACE": "0"}
    for name, *arguments in tests:
        command = [programs[name], "--test-threads=1", *arguments]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            if any("FAILED" in line for line in process.stdout or []):
                process.kill()
            if process.wait() != 0:
                return False
    return True


def main() -> None:
    places, programs = prepare(), build()
    if not all(passes(programs, tests, len(places)) for tests in (RULES, SEARCH, PASSES, TESTS["flow"])):
        sys.exit("the tests fail with nothing removed")

    def is_caught(number: int) -> bool:
        is_missed = passes(programs, TESTS.get(places[number].split("/")[0], RULES), number)
        print("MISSED" if is_missed else "caught", places[number], flush=True)
        return not is_missed

    chosen = [number for number, place in enumerate(places) if "".join(sys.argv[1:]) in place]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        print(f"{sum(pool.map(is_caught, chosen))} of {len(chosen)} caught")


if __name__ == "__main__":
    main()
