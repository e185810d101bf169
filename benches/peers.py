"""Time a peer on the cases of a JSON file, and print one JSON object for each.

    peers.py mcpp CASES      microseconds per enclosure for MC++'s faster superposition engine
    peers.py maingo CASES    seconds and boxes that MAiNGO takes to the minimum, to 1e-6, under the case's constraints
    peers.py scip CASES      the same for SCIP
    peers.py codac SYSTEMS   seconds and total width for Codac's Lohner integrator, from a box up to a time

Each case runs in a process of its own, as a peer may abort, and no two can share one.
"""

import argparse
import importlib
import json
import multiprocessing
import operator
import re
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

CELLS = 16
SECONDS = 5
BAND = 1e-8  # how far an equality may be missed
STEP = 0.01  # of Codac's integrator
Case = dict[str, Any]


def run_body(body: str, variables: list[Any], library: Any, maximum: Callable[[Any, float], Any]) -> Any:
    """Evaluate a case's Rust body on a peer's numbers."""
    power = getattr(library, "pow", operator.pow)
    functions = {"ln": library.log, "powi": power, "powf": power, "max": maximum}
    functions |= {name: getattr(library, name, None) for name in ("exp", "sin", "cos", "tanh", "sqrt", "atan")}
    scope: dict[str, Any] = {"x": variables, **functions}
    *bindings, result = (as_calls(part) for part in body.split("; "))
    for binding in bindings:
        name, value = binding.removeprefix("let ").split(" = ")
        scope[name] = eval(value, scope)
    return eval(result, scope)


def as_calls(code: str) -> str:
    """Rewrite each method call `a.f(b)` as `f(a, b)`."""
    while call := re.search(r"\.([a-z]+)\(", code):
        start, depth = call.start(), 0
        while start > 0 and (depth > 0 or code[start - 1] in ")]_" or code[start - 1].isalnum()):
            start -= 1
            depth += (code[start] in ")]") - (code[start] in "([")
        code = f"{code[:start]}{call[1]}({code[start : call.start()]}, {code[call.end() :]}"
    return code


def mcpp(case: Case) -> Case:
    """The expression graph runs inside MC++; the cost of calling it from Python is taken off."""
    mc = importlib.import_module("pymcpp")
    graph = mc.FFGraph()
    inputs = [mc.FFVar(graph, f"x{axis}") for axis in range(len(case["domain"]))]
    output = run_body(case["body"], inputs, mc, lambda a, b: mc.max(a, mc.FFVar(b)))

    def seconds(node: Any, variables: list[Any]) -> float:
        steps = graph.subgraph([node])
        return min(timeit.repeat(lambda: graph.eval(steps, [node], inputs, variables), number=10, repeat=15)) / 10

    times = []
    for model_type, variable_type in ((mc.PWCSModel, mc.PWCSVar), (mc.PWLSModel, mc.PWLSVar)):
        model = model_type(len(inputs))
        variables = [variable_type(model, axis, mc.Interval(*ends), CELLS) for axis, ends in enumerate(case["domain"])]
        try:
            times.append(1e6 * (seconds(output, variables) - seconds(inputs[0], variables)))
        except RuntimeError:
            continue
    return {"microseconds": min(times, default=None)}


def maingo(case: Case) -> Case:
    """Equalities are met to within the band."""
    go = importlib.import_module("maingopy")

    def get_variables(_: Any) -> list[Any]:
        axes = enumerate(case["domain"])
        return [go.OptimizationVariable(go.Bounds(*ends), go.VT_CONTINUOUS, f"x{axis}") for axis, ends in axes]

    def evaluate(_: Any, variables: list[Any]) -> Any:
        def value(body: str) -> Any:
            return run_body(body, variables, go, lambda a, b: go.max(a, go.FFVar(b)))

        container = go.EvaluationContainer()
        container.objective = value(case["body"])
        limits = [(value(it["body"]), it["lo"], it["hi"]) for it in case.get("constraints", [])]
        container.eq = [g - lo for g, lo, hi in limits if lo == hi]
        below = [g - hi for g, lo, hi in limits if hi not in (lo, None)]
        container.ineq = below + [lo - g for g, lo, hi in limits if lo not in (hi, None)]
        return container

    problem = type("Problem", (go.MAiNGOmodel,), {"get_variables": get_variables, "evaluate": evaluate})()
    solver = go.MAiNGO(problem)
    options = {"epsilonA": 1e-6, "epsilonR": 1e-6, "deltaEq": BAND, "deltaIneq": BAND, "maxTime": SECONDS}
    options |= {"loggingDestination": 0, "writeResultFile": 0}
    for name, value in options.items():
        solver.set_option(name, value)
    start = time.perf_counter()
    solved = solver.solve() == go.GLOBALLY_OPTIMAL
    return {"seconds": time.perf_counter() - start, "boxes": int(solver.get_iterations()), "solved": solved}


def scip(case: Case) -> Case:
    """SCIP keeps its own tolerance of 1e-6 for the constraints."""
    library = importlib.import_module("pyscipopt")
    model = library.Model()
    model.hideOutput()
    model.setParams({"limits/time": SECONDS, "limits/gap": 1e-6, "limits/absgap": 1e-6})
    variables = [model.addVar(lb=lo, ub=hi) for lo, hi in case["domain"]]
    objective = model.addVar(lb=None)
    model.addCons(run_body(case["body"], variables, library, max) <= objective)
    for it in case.get("constraints", []):
        model.addCons(library.ExprCons(run_body(it["body"], variables, library, max), it["lo"], it["hi"]))
    model.setObjective(objective)
    start = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "boxes": model.getNTotalNodes(), "solved": model.getStatus() in ("optimal", "gaplimit")}


def codac(case: Case) -> Case:
    """It raises an error where it finds no enclosure for a step."""
    library = importlib.import_module("codac")
    count = len(case["domain"])
    state = library.VectorVar(count)
    rates = [run_body(rate, [state[axis] for axis in range(count)], library, max) for rate in case["rates"]]
    integrator = library.CtcLohner(library.AnalyticFunction([state], library.vec(*rates)))
    times = library.create_tdomain(library.Interval(0, case["time"]), STEP, True)
    tube = library.SlicedTube(times, library.IntervalVector(count))
    tube.set(library.IntervalVector(case["domain"]), 0.0)
    start = time.perf_counter()
    try:
        integrator.contract(tube, library.TimePropag.FWD)
    except RuntimeError:
        return {"solved": False}
    seconds = time.perf_counter() - start
    width = sum(tube(float(case["time"]))[axis].diam() for axis in range(count))
    return {"seconds": seconds, "width": width, "solved": True} if width < float("inf") else {"solved": False}


def report(peer: Callable[[Case], Case], case: Case) -> None:
    print(json.dumps({"name": case["name"]} | peer(case)), flush=True)


def main() -> None:
    peers = {"mcpp": mcpp, "maingo": maingo, "scip": scip, "codac": codac}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("cases", type=Path)
    arguments = parser.parse_args()
    for case in json.loads(arguments.cases.read_text(encoding="utf-8")):
        child = multiprocessing.Process(target=report, args=(peers[arguments.peer], case))
        child.start()
        child.join(3 * SECONDS)
        child.kill()
        if child.exitcode != 0:
            print(json.dumps({"name": case["name"], "solved": False}), flush=True)


if __name__ == "__main__":
    main()
