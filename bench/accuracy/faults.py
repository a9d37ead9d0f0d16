"""Whether the service names the one faulty station among all of Molène's, and none when all are sound."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bench.accuracy import reference
from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.protocol import Trial
from bench.baseline import Array, Nodes
from bench.baseline.history import suspects

STATIONS, MIN_NAMED = 12, 44


def _stuck(x: Array, _: np.random.Generator) -> Array:
    half = len(x) // 2
    return np.where(np.arange(len(x)) < half, x, x[half])


# Each takes one station's readings. σ is their standard deviation.
FAULTS: dict[str, Callable[[Array, np.random.Generator], Array]] = {
    "An offset of σ": lambda x, _: np.asarray(x + np.nanstd(x)),
    "Noise of σ": lambda x, rng: x + np.nanstd(x) * rng.standard_normal(len(x)),
    "A drift to 2σ": lambda x, _: x + np.nanstd(x) * np.linspace(0, 2, len(x)),
    "Stuck for half the time": _stuck,
}


def _suspects(lab: Lab, trial: Trial, values: Array) -> Nodes:
    snapshots = replace(trial.later, values=values).csv()
    reply = lab.service.upload("/v1/reconstructions", {**lab.history(trial), "snapshots": snapshots})
    return trial.later.find([sensor["node"] for sensor in reply["sensors"] if sensor["suspect"]])


def report(lab: Lab) -> str:
    trial, rng = Trial(lab.network("molene")), np.random.default_rng(1)
    clean, model = trial.later.values, reference.design(trial)[0]
    n = clean.shape[1]
    drawn = rng.choice(n, STATIONS, replace=False)
    rows: list[list[object]] = []
    totals = np.zeros(5, int)
    for name, fault in FAULTS.items():
        ours, theirs = np.zeros((2, n, n), bool)  # whether, with the row's station faulty, the column's is named
        for station in range(n):
            values = clean.copy()
            values[:, station] = fault(clean[:, station], rng)
            ours[station, _suspects(lab, trial, values)] = True
            theirs[station, suspects(model, values)] = True
        counts = [named.diagonal()[among].sum() for among in (drawn, np.arange(n)) for named in (ours, theirs)]
        counts.append(ours.sum() - ours.trace())
        rows.append([name, *counts])
        totals += counts
    false_alarms = len(_suspects(lab, trial, clean))
    headings = ["Fault", f"Named, of {STATIONS}", "Reference", f"Named, of all {n}", "Reference", "Sound ones named"]
    return paragraphs(
        f"On {trial.network.name}, with all stations observed and one of them faulty in the second half:",
        table(headings, [*rows, ["All four", *totals], ["None", "", "", "", "", false_alarms]]),
        target(
            f"at least {MIN_NAMED} of {STATIONS * len(FAULTS)} named, and none on clean data",
            totals[0] >= MIN_NAMED and false_alarms == 0,
        ),
    )
