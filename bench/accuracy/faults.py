"""Whether the service names the one faulty station among all of Molène's, and none when all are sound."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.protocol import Trial
from bench.baseline import Array

STATIONS, MIN_SHARE_NAMED = 12, 44 / 48


def _stuck(x: Array, _: np.random.Generator) -> Array:
    half = len(x) // 2
    return np.where(np.arange(len(x)) < half, x, x[half])


# Each takes one station's readings. σ is their standard deviation.
FAULTS: dict[str, Callable[[Array, np.random.Generator], Array]] = {
    "An offset of σ": lambda x, _: x + np.nanstd(x),
    "Noise of σ": lambda x, rng: x + np.nanstd(x) * rng.standard_normal(len(x)),
    "A drift to 2σ": lambda x, _: x + np.nanstd(x) * np.linspace(0, 2, len(x)),
    "Stuck for half the time": _stuck,
}


def _suspects(lab: Lab, trial: Trial, values: Array) -> set[int]:
    snapshots = replace(trial.later, values=values).csv()
    reply = lab.service.upload("/v1/reconstructions", {**lab.history(trial), "snapshots": snapshots})
    return set(trial.later.find([sensor["node"] for sensor in reply["sensors"] if sensor["suspect"]]))


def report(lab: Lab) -> str:
    trial, rng = Trial(lab.network("molene")), np.random.default_rng(1)
    clean = trial.later.values
    stations = rng.choice(clean.shape[1], 2 if lab.quick else STATIONS, replace=False).tolist()
    rows: list[list[object]] = []
    total = 0
    for name, fault in FAULTS.items():
        named = accused = 0
        for station in stations:
            values = clean.copy()
            values[:, station] = fault(clean[:, station], rng)
            suspects = _suspects(lab, trial, values)
            named, accused = named + (station in suspects), accused + len(suspects - {station})
        rows.append([name, f"{named} of {len(stations)}", accused])
        total += named
    false_alarms, trials = len(_suspects(lab, trial, clean)), len(FAULTS) * len(stations)
    met = total / trials >= MIN_SHARE_NAMED and false_alarms == 0
    return paragraphs(
        f"On {trial.network.name}, with all stations observed and one of them faulty in the second half:",
        table(["Fault", "Named", "Sound stations named"], [*rows, ["None", "", false_alarms]]),
        target(f"at least 44 in 48 named ({total} of {trials}), and none on clean data", met),
    )
