"""Times xlcmcds and QuantLib in turn, for docs/performance.md: python -m tests.benchmarks

Name any of quadrature, formula and growth to run only those tables.
"""

import compileall
import os
import platform
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import QuantLib as ql

import xlcmcds
from tests.benchmarks import desk, peer, simulation, workloads
from tests.benchmarks.timing import in_turn, peak_megabytes, seconds

_SAMPLE = 60
# xlwings loads these if it finds them. Users need not have them, and they would flatter the ratio.
_IMPORTS = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "pandas", "PIL"]))
import numpy, xlwings
"""
_FIRST_PRICE = f"""{_IMPORTS}
from xlcmcds.hosts.excel import bridge
bridge.build()
quotes = (("1Y", 60.0), ("5Y", 120.0), ("10Y", 155.0))
curve = bridge.evaluate("SURVIVAL_STRIP", False, "", quotes, 0.03, 0.4, 45427.0)
price = bridge.evaluate("CMCDS_PRICE", False, "", tuple(map(tuple, curve)), "5Y", "5Y", 0.4, 0.9)
assert isinstance(price[0][0], float)
"""


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*names):
    print()
    row(*names)
    print("|" + "---|" * len(names))


def shown(time):
    return f"{time:.3g} s" if time >= 1 else f"{time * 1e3:.3g} ms"


def report(work, times, ratio, unit, target, met):
    row(work, *map(shown, times), f"{ratio:.3g} {unit}", target, "yes" if met else "**no**")


def at_most(work, times, limit, unit="units"):
    ratio = times[0] / times[1]
    report(work, times, ratio, unit, f"at most {limit}", ratio <= limit)


def faster(work, times, factor):
    ratio = times[1] / times[0]
    report(work, times, ratio, "times faster", f"at least {factor}", ratio >= factor)


def single_calls():
    new_day = partial(peer.strip, new_day=True)
    for work, ours, unit, limit in [
        ("`SURVIVAL_STRIP`", workloads.strip, peer.strip, 1),
        ("the same, on a new valuation date each call", partial(workloads.strip, new_day=True), new_day, 1),
        ("`CMCDS_PRICE` by the formula", workloads.price, peer.strip, 0.25),
        ("20 × 20 grid by the formula", workloads.grid, peer.strip, 5),
        ("`CMCDS_RISK` by the formula", workloads.risk, peer.strip, 5),
        ("the same, on a new valuation date each call", partial(workloads.risk, new_day=True), new_day, 5),
    ]:
        at_most(work, in_turn(ours, unit, rounds=40, calls=10), limit)


def beside_strips(work, limit, rounds):
    """The seconds of the work and of one strip. The strips run for long enough to meet the same drift."""
    count = min(max(limit // 3, 20), 2000)
    ours, theirs = in_turn(work, partial(peer.strips, count=count), rounds)
    return ours, theirs / count


def slowest(work, make, limit):
    """The slowest of the desk deals, each with and without a cap."""
    timed = {deal: beside_strips(partial(make, deal), limit, rounds=5) for deal in desk.DEALS}
    deal = max(timed, key=lambda each: timed[each][0] / timed[each][1])
    at_most(f"{work} ({deal})", timed[deal], limit)


def quadrature():
    draft = "precision=draft"
    slowest("A price", desk.price, 150)
    slowest("A fair participation", desk.participation, 150)
    slowest("A price at `draft`", partial(desk.price, terms=draft), 30)
    slowest("A fair participation at `draft`", partial(desk.participation, terms=draft), 30)
    slowest("The same deal with another notional, side, participation, cap and `output`", desk.again, 5)
    slowest("The same deal's fair participation under another cap", desk.participation_again, 5)
    slowest("`CMCDS_RISK`", desk.risk, 500)
    slowest("A 7 × 5 grid at `draft`", desk.grid, 600)
    for name, terms, limit in (("", "", 30_000), (" at `draft`", draft, 10_000)):
        times = beside_strips(partial(desk.book, terms=terms), limit, rounds=3)
        at_most(f"200 desk deals on 40 names, with risk{name}", times, limit)
    print(f"The book's peak memory is {peak_megabytes(partial(desk.book, terms='', names=8)):.0f} MB.")


def peers_book(call):
    """Seconds for the whole book, scaled up from a sample of its names and of its trades."""
    strips, trades = peer.book_sample(call, _SAMPLE)
    return seconds(lambda _: strips) * 500 / _SAMPLE + seconds(lambda _: trades) * 10_000 / _SAMPLE


def process(code):
    return lambda _: partial(subprocess.run, [sys.executable, "-c", code], check=True)


def growth(work, small, large, rounds):
    times = in_turn(small, large, rounds)
    memory = (f"{peak_megabytes(each):.0f} MB" for each in (small, large))
    row(work, *map(shown, times), f"{times[1] / times[0]:.1f}", *memory)


def formula():
    single_calls()
    faster("1,000 curves", in_turn(workloads.strip_many, peer.strip_many, rounds=5), 30)
    named, unnamed, theirs = np.median(
        [
            (seconds(workloads.book), seconds(partial(workloads.book, terms=None)), peers_book(call))
            for call in range(3)
        ],
        axis=0,
    )
    faster("10,000 trades on 500 names, by `method=paper`", (named, theirs), 30)
    faster("the same with no method named", (unnamed, theirs), 30)
    simulated = simulation.against_plain_antithetic()
    faster("Monte Carlo to 0.5 bp", (simulated["ours_seconds"], simulated["plain_seconds"]), 5)
    cores = simulation.one_core_and_two()
    faster("Monte Carlo on two cores, against one", (cores["seconds_on_two"], cores["seconds_on_one"]), 1)
    compileall.compile_dir(Path(xlcmcds.__file__).parent, quiet=1)  # as installing does
    first = in_turn(process(_FIRST_PRICE), process(_IMPORTS), rounds=30)
    at_most("First price in a new process", first, 1.3, "times")


def scaling():
    header("Ten times the work", "Before", "After", "Growth", "Peak memory before", "After")
    book, curves = workloads.book, workloads.strip_many
    growth("10,000 to 100,000 trades, on 500 names", book, partial(book, count=100_000), 1)
    growth("500 to 5,000 names, with 10,000 trades", book, partial(book, names=5000), 1)
    growth("1,000 to 10,000 curves", curves, partial(curves, names=10_000), 5)
    paths = (
        partial(workloads.price, terms=f"method=montecarlo; paths={count}") for count in (65_536, 655_360)
    )
    growth("65,536 to 655,360 paths", *paths, 3)


def main():
    print(f"Python {platform.python_version()}, numpy {np.__version__}, QuantLib {ql.__version__}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    warnings.simplefilter("ignore", xlcmcds.CmcdsWarning)  # long deals run past their last quote
    parts = {"quadrature": quadrature, "formula": formula, "growth": scaling}
    for name in sys.argv[1:] or parts:
        if name != "growth":
            header("Work", "xlcmcds", "Peer", "Ratio", "Target", "Met")
        parts[name]()


if __name__ == "__main__":
    main()
