"""The propagators beside satkit, on the cases of ../shared/peers/cases.json. Needs the `benchmarks` extra.

    python benchmarks/propagation.py [CASE...]                 each case at its tolerance
    python benchmarks/propagation.py --plot FILE.png           accuracy against time, over tolerances and steps
    python benchmarks/propagation.py --scaling                 ten times the span

Times are processor seconds after a warm-up, the best of three runs where a run is short. Every run starts with no
tables of the Sun, the Moon or the Earth's axis. An error is the largest distance from a much tighter run of the same
program: for both of our methods, that is the numerical one.
"""

import argparse
import os
import sys
import time
import tracemalloc
import warnings
from itertools import pairwise
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does; idle threads would count as work
sys.path.append(str(Path(__file__).parents[2] / "shared" / "peers"))

import numpy as np
import satkit
import satkit_propagate as peer
from matplotlib.ticker import LogLocator

from satorbit.core.constants import DAY_S
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time_text import parse_time
from satorbit.forces.arc import slow_table
from satorbit.load.model import load_dynamics
from satorbit.propagation.methods import propagator
from satorbit.report.plots import save_plot

METHODS = ("numerical-analytic", "numerical")
PEER_LEG_DAYS = 7300  # satkit 0.24 refuses spans beyond 31 years, so its longest case is run in legs


def ours(case, method, tolerance_m, days=None):
    epoch, span_s = parse_time(case["epoch_utc"]), (days or case["days"]) * DAY_S
    model = Model(gravity="EGM96", degree=case["degree"], order=case["order"], tolerance_m=tolerance_m)
    dynamics, state = load_dynamics(model, epoch), np.array(case["position_m"] + case["velocity_m_s"])
    times = epoch.shifted(np.arange(0.0, span_s + 1.0, case["step_s"]))

    def run():
        slow_table.cache_clear()
        orbit = propagator(method, Identity(), epoch, state, dynamics, span_s)
        position_m = orbit.states(times)[:, :3]
        assert not orbit.handovers
        return position_m

    return run


def theirs(case, step_s):
    times, rows_a_leg = peer.grid(case), PEER_LEG_DAYS * 86400 // case["step_s"]
    integration = {"integrator": satkit.integrator.gauss_jackson8, "gj_step_seconds": step_s}
    if len(times) <= rows_a_leg:
        return lambda: peer.propagate(case, times, **integration)
    settings = satkit.propsettings(
        gravity_model=satkit.gravmodel.egm96,
        gravity_degree=case["degree"],
        gravity_order=case["order"],
        tide_model=satkit.tidemodel.none,
        use_relativistic_correction=False,
        use_spaceweather=False,
        max_steps=100_000_000,
        **integration,
    )

    def in_legs():
        states = [np.array(case["position_m"] + case["velocity_m_s"])]
        for first, last in pairwise([*range(0, len(times) - 1, rows_a_leg), len(times) - 1]):
            leg = satkit.propagate(states[-1], times[first], times[last], propsettings=settings)
            states.extend(leg.interp(times[first + 1 : last + 1]))
        return np.array(states)[:, :3]

    return in_legs


def timed(run):
    seconds = []
    while len(seconds) < 3 and sum(seconds) < 8.0:
        began = time.process_time()
        position_m = run()
        seconds.append(time.process_time() - began)
    return min(seconds), position_m


def largest_m(position_m, reference_m):
    return np.linalg.norm(position_m - reference_m, axis=1).max()


def warm_up():
    peer.use_packaged_data()
    satkit.frametransform.disable_eop_time_warning()
    case = peer.CASES["lageos_30d"]
    for run in (theirs(case, 120), *(ours(case, method, 0.01) for method in METHODS)):
        run()


def at_the_tolerances(names):
    print(f"{'case':16}{'method':20}{'CPU s':>8}{'× satkit':>10}{'error, m':>10}{'allowed':>9}{'from satkit, m':>16}")
    for name in names:
        case = peer.CASES[name]
        tolerance_m = case["tolerance_m"]
        peer_s, peer_m = timed(theirs(case, peer.STEPS_S[name][0]))
        print(f"{name:16}{'satkit':20}{peer_s:8.3f}")
        tight_m = ours(case, "numerical", 1e-3 * tolerance_m)()
        for method in METHODS:
            cpu_s, position_m = timed(ours(case, method, tolerance_m))
            print(
                f"{'':16}{method:20}{cpu_s:8.3f}{peer_s / cpu_s:10.1f}{largest_m(position_m, tight_m):10.4f}"
                f"{tolerance_m:9g}{largest_m(position_m, peer_m):16.3f}",
                flush=True,
            )


def curves(name):
    case, (step_s, tight_step_s) = peer.CASES[name], peer.STEPS_S[name]
    long = (
        case["days"] > PEER_LEG_DAYS
    )  # A tight run of satkit takes minutes there, so twice the usual step count does.
    runs = {"satkit": [theirs(case, step_s * factor) for factor in (1, 1.5, 2, 3)]}
    references_m = {"satkit": theirs(case, step_s / 2 if long else tight_step_s)()}
    for method in METHODS:
        runs[method] = [ours(case, method, case["tolerance_m"] * factor) for factor in (0.3, 1, 10, 100, 1e3, 1e4)]
    references_m |= dict.fromkeys(METHODS, ours(case, "numerical", 1e-3 * case["tolerance_m"])())
    return {
        label: [(cpu_s, largest_m(position_m, references_m[label])) for cpu_s, position_m in map(timed, each)]
        for label, each in runs.items()
    }


def plot(path, names):
    results = {name: curves(name) for name in names}

    def draw(figure):
        for axes, (name, lines) in zip(figure.subplots(2, 2).flat, results.items(), strict=False):
            for label in (*METHODS, "satkit"):
                cpu_s, error_m = np.transpose(lines[label])
                axes.loglog(cpu_s, np.maximum(error_m, 1e-3 * peer.CASES[name]["tolerance_m"]), "o-", label=label)
            axes.axhline(peer.CASES[name]["tolerance_m"], color="#777777", linestyle=":", label="the case's tolerance")
            axes.xaxis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter("")
            axes.set(title=name, xlabel="processor time, s", ylabel="largest error, m")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)

    save_plot(path, draw)


def scaling():
    case = peer.CASES["starlette_365d"]
    for method in METHODS:
        for days in (365, 3650):
            run = ours(case, method, case["tolerance_m"] * (days / 365) ** 2, days)
            cpu_s = timed(run)[0]
            tracemalloc.start()
            run()
            print(f"{method:20}{days:5} days{cpu_s:8.2f} s{tracemalloc.get_traced_memory()[1] / 1e6:7.0f} MB at most")
            tracemalloc.stop()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(peer.CASES))
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--scaling", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SatorbitWarning)
    warm_up()
    if arguments.plot:
        plot(arguments.plot, arguments.cases)
    elif arguments.scaling:
        scaling()
    else:
        at_the_tolerances(arguments.cases)


if __name__ == "__main__":
    main()
