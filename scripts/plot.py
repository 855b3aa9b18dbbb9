#!/usr/bin/env python3
"""Draws pictures from the output of the Kepler example, the benchmarks, or your own run."""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

Array = NDArray[np.float64]
Run = dict[str, Array]

PERIOD = 2 * np.pi


def run_kepler(program: Path, flags: str) -> Run:
    """Returns the columns of the program's CSV."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orbit.csv"
        subprocess.run([str(program.resolve()), *flags.split(), "--csv", str(path)],
                       check=True, stdout=subprocess.DEVNULL)
        header, *rows = path.read_text().splitlines()
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T))


def states(run: Run) -> Array:
    return np.column_stack([run[name] for name in ("q1", "q2", "p1", "p2")])


def largest_drift(run: Run, integrals: str) -> Array:
    return np.asarray(np.max([np.abs(run["drift" + number]) for number in integrals], axis=0))


def draw_orbits(axes: Axes, plain: Run, projected: Run) -> None:
    axes.plot(plain["q1"], plain["q2"], color="C1", linewidth=0.5, label="RK4")
    axes.plot(projected["q1"], projected["q2"], ".", color="C0", markersize=2,
              label="RK4, projected")
    axes.set(xlabel="$q_1$", ylabel="$q_2$", title="25 periods, 50 steps a period")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="center")


def draw_orbit_and_drift(figure: Figure, program: Path) -> None:
    left, right = figure.subplots(1, 2)
    plain = run_kepler(program, "--method none")
    projected = run_kepler(program, "--method c")
    draw_orbits(left, plain, projected)
    for run, color, label in ((plain, "C1", "RK4"), (projected, "C0", "RK4, projected")):
        drift = largest_drift(run, "123")
        right.semilogy(run["t"][drift > 0] / PERIOD, drift[drift > 0], ".", color=color,
                       markersize=2, label=label)
    right.set(xlabel="periods", ylabel="largest drift", title="Three first integrals")
    right.legend(loc="center right", markerscale=4)


def draw_figure1(figure: Figure, program: Path) -> None:
    left, right = figure.subplots(1, 2)
    draw_orbits(left, run_kepler(program, "--method none"), run_kepler(program, "--method a"))
    steps = np.geomspace(63, 19869, 10).round().astype(int)
    for table, line in (("rk4", "-"), ("rk6", "--")):
        for method, color, marker in zip(("none", "a", "b", "c", "d"),
                                         ("C1", "C0", "C2", "C3", "C4"), "so^x+"):
            flags = f"--method {method} --table {table} --periods 1 --steps-per-period"
            runs = [states(run_kepler(program, f"{flags} {count}")) for count in steps]
            errors = [np.linalg.norm(run[-1] - run[0]) for run in runs]
            label = table.upper() + ("" if method == "none" else f", {method}")
            right.loglog(PERIOD / steps, errors, line, color=color, marker=marker,
                         fillstyle="none", linewidth=1, label=label)
    right.set(xlabel="step size", ylabel="error after one period", title="Order")
    right.legend(ncol=2, fontsize="small", loc="upper left")


def draw_growth(axes: Axes, t: Array, values: Array, name: str, papers_rate: int) -> None:
    """The rate is the slope of the running maximum on log scales, over the last decade of t."""
    envelope = np.maximum.accumulate(values)
    samples = np.searchsorted(t, np.geomspace(0.1 * t[-1], 0.999 * t[-1], 40))
    rate = np.polyfit(np.log(t[samples]), np.log(envelope[samples]), 1)[0]
    print(f"{name}: grows as t^{rate:.2f} to {envelope[-1]:.1e} (the paper: t^{papers_rate})")
    shown = values > 0
    label = f"{name}: $t^{{{rate:.2f}}}$"
    axes.loglog(t[shown] / PERIOD, values[shown], linewidth=0.6, label=label)


def draw_figure2(figure: Figure, program: Path) -> None:
    left, right = figure.subplots(1, 2)
    flags = "--invariants 1,2 --steps-per-period 50 --periods 50 --method "
    projection = states(run_kepler(program, flags + "b"))
    for method in ("b1", "b2"):
        run = run_kepler(program, flags + method)
        distance = np.linalg.norm(states(run) - projection, axis=1)
        draw_growth(left, run["t"], distance, f"|{method} - b|", 2)
        for number in "12":
            draw_growth(right, run["t"], largest_drift(run, number), f"{method}, I{number}", 1)
    left.set(xlabel="periods", title="Distance from method b (the paper: $t^2$)")
    right.set(xlabel="periods", title="Error of the integrals (the paper: $t^1$)")
    left.legend()
    right.legend()


def draw_precision(figure: Figure, table: Path) -> None:
    curves: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            curves[row["problem"]][row["method"]].append((1e3 * float(row["seconds"]),
                                                          float(row["error"])))
    figure.set_size_inches(12, 7.5)
    lines = {}
    methods = list(dict.fromkeys(method for problem in curves.values() for method in problem))
    for place, (problem, results) in enumerate(curves.items(), start=1):
        axes = figure.add_subplot(2, 3, place)
        for method, points in results.items():
            index = methods.index(method)
            lines[method], = axes.loglog(*zip(*points), ".-" if index < 10 else "x--",
                                         color=f"C{index}")
        axes.set(xlabel="milliseconds", ylabel="error of the final state", title=problem)
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    key = figure.add_subplot(2, 3, 6)
    key.axis("off")
    key.legend(list(lines.values()), list(lines), loc="center")


def draw_stats(figure: Figure, table: Path) -> None:
    """Each row alternates names and values, as ARKProjPrintAllStats writes them."""
    with table.open(newline="") as file:
        rows = [dict(zip(row[::2], map(float, row[1::2]))) for row in csv.reader(file) if row]
    if not rows:
        raise ValueError(f"{table} has no rows")
    t = np.array([row["t"] for row in rows])
    left, right = figure.subplots(1, 2)
    for name in ("max_defect", "max_correction", "max_relative_correction"):
        values = np.array([row[name] for row in rows])
        left.semilogy(t[values > 0], values[values > 0], ".-", label=name)
    for name in ("steps", "corrected_steps", "iterations", "retries", "yielded_steps"):
        right.plot(t, [row[name] for row in rows], ".-", label=name)
    left.set(xlabel="t", title="The largest so far")
    right.set(xlabel="t", title="Counts")
    left.legend()
    right.legend()


PICTURES: dict[str, Callable[[Figure, Path], None]] = {
    "orbit": draw_orbit_and_drift,
    "figure1": draw_figure1,
    "figure2": draw_figure2,
    "precision": draw_precision,
    "stats": draw_stats,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", choices=PICTURES)
    parser.add_argument("source", type=Path,
                        help="the kepler program; work_precision.csv for `precision`; or the CSV "
                             "rows of ARKProjPrintAllStats for `stats`")
    parser.add_argument("output", type=Path, help="the picture to write, such as orbit.png")
    arguments = parser.parse_args()
    figure = Figure(figsize=(10, 4), layout="constrained")
    try:
        PICTURES[arguments.picture](figure, arguments.source)
        figure.savefig(arguments.output, dpi=90)
    except KeyError as column:
        sys.exit(f"error: {arguments.source} gave no column {column}")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    print(f"Saved {arguments.output}")


if __name__ == "__main__":
    main()
