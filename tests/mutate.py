"""Remove each rounding pad and each remainder in turn, and list those that no test misses.

    python3 tests/mutate.py [FILTER]

A copy of the workspace is built once, with every such number passed through a switch that the
environment sets. FILTER keeps the places whose path and line contain it.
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
TESTS = ["rounding", "hazards", "paper", "atoms", "generated"]
PADS = re.compile(r"\b(EPS|FLOOR|TINY|UNDERFLOW|[A-Z]+_ERROR)\b|1e-12\b|1e-200\b")
# The factor of each remainder, after or before some text that tells it apart.
REMAINDERS = re.compile(
    r"\bMARGIN\b(?= \* )|0\.5(?= \* Lanes::max\(others)|\(rho \* sigma - diagonal\)|-0\.5(?= - DERIVATIVE)"
    r"|0\.065|0\.25(?= \+ 4\.0 \* EPS)|(?<=right \* \()1\.0"
)
SWITCH = """
fn mutant(place: usize, value: f64) -> f64 {
    static CHOSEN: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    let chosen = CHOSEN.get_or_init(|| std::env::var("MUTANT").unwrap().parse().unwrap());
    if *chosen == place { 0.0 } else { value }
}
"""


def prepare() -> list[str]:
    """Write the copy, and return the places in the order of their numbers."""
    shutil.copytree(ROOT, COPY, ignore=shutil.ignore_patterns("target", ".*"), dirs_exist_ok=True)
    source = COPY / "isa-runtime" / "src"
    places: list[str] = []
    for path in sorted(path for path in source.rglob("*.rs") if path.parent.name != "search"):
        lines = path.read_text(encoding="utf-8").splitlines()
        for index, line in enumerate(lines):
            if re.match(r"\s*(//|(pub\S* )?(use|const) )", line):
                continue
            for kind, pattern in (("remainder", REMAINDERS), ("pad", PADS)):
                lines[index], count = pattern.subn(rf"crate::mutant({len(places)}, \g<0>)", lines[index])
                if count:
                    places.append(f"{kind} {path.relative_to(source)}:{index + 1}: {line.strip()}")
        path.write_text("\n".join(lines) + "\n" + (SWITCH if path.name == "lib.rs" else ""), encoding="utf-8")
    return places


def build() -> list[str]:
    command = ["cargo", "test", "--no-run", "--message-format=json-render-diagnostics"]
    command += [f"--test={name}" for name in TESTS]
    output = subprocess.run(command, cwd=COPY, check=True, stdout=subprocess.PIPE, text=True).stdout
    built = {
        it["target"]["name"]: it["executable"] for it in map(json.loads, output.splitlines()) if "executable" in it
    }
    return [built[name] for name in TESTS]


def passes(programs: list[str], place: int) -> bool:
    environment = os.environ | {"MUTANT": str(place), "RUST_BACKTRACE": "0"}
    return all(subprocess.run([it], env=environment, capture_output=True).returncode == 0 for it in programs)


def main() -> None:
    places = prepare()
    programs = build()
    if not passes(programs, len(places)):
        sys.exit("the tests fail with nothing removed")
    chosen = [number for number, place in enumerate(places) if "".join(sys.argv[1:]) in place]
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for number, survives in zip(chosen, pool.map(lambda number: passes(programs, number), chosen), strict=True):
            missed += survives
            print("MISSED" if survives else "caught", places[number], flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} caught")


if __name__ == "__main__":
    main()
