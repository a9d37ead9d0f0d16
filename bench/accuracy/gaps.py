"""The error at hidden readings of observed nodes."""

from dataclasses import replace

import numpy as np

from bench.accuracy.cache import cached
from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.networks import Network
from bench.accuracy.protocol import geometric_mean
from bench.accuracy.readings import Readings
from bench.baseline import Array
from bench.baseline.gaps import fill_gaps, interpolate
from bench.inputs import public_file
from bench.service import Form

TEST_MONTHS = (3, 6, 9, 12)  # of the AQI-36 benchmark
AT_RANDOM, OUTAGE_RATE, SHORTEST, LONGEST = 0.05, 0.003, 12, 48


def hide(readings: Readings) -> Readings:
    """Blank some readings at random, and start outages at a few cells."""
    rng, shape = np.random.default_rng(0), readings.values.shape
    hidden = rng.random(shape) < AT_RANDOM
    for t, node in np.argwhere(rng.random(shape) < OUTAGE_RATE):
        hidden[t:t + rng.integers(SHORTEST, LONGEST + 1), node] = True
    return replace(readings, values=np.where(hidden, np.nan, readings.values))


def aqi36_failures() -> tuple[Readings, Array]:
    """The benchmark's readings, and each row's month."""
    given = Readings.read(public_file("aqi36/pm25-with-failures.csv"))
    return given, np.array([int(time[5:7]) for time in given.times])


def _fill(lab: Lab, network: Network, given: Readings, **more: bytes) -> Array:
    """The service's values and their standard deviations, stacked."""
    form: Form = {"graph": network.graph_id, "snapshots": given.csv(), "per_value_std": "true", **more}
    reply = lab.service.upload("/v1/reconstructions", form)
    return np.array([reply["values"], reply["value_std"]])[:, :, np.argsort(given.find(reply["nodes"]))]


def _score(filled: Array, truth: Array, scored: Array) -> tuple[float, float]:
    """The mean absolute error, and the share of the readings within the 95% intervals."""
    errors = np.abs(filled[0] - truth)[scored]
    return float(errors.mean()), float(np.mean(errors <= 1.96 * filled[1][scored]))


def _baselines(network: Network, given: Readings, scored: Array) -> list[float]:
    fills = cached(fill_gaps)(given.values, network.eigen[1]), interpolate(given.values)
    return [float(np.abs(fill - network.readings.values)[scored].mean()) for fill in fills]


def _aqi36(lab: Lab, network: Network) -> str:
    (given, months), truth = aqi36_failures(), network.readings.values
    tested = np.isin(months, TEST_MONTHS)
    scored = np.isnan(given.values) & np.isfinite(truth) & tested[:, None]
    together = _fill(lab, network, given)
    apart, history = np.zeros_like(together), given.rows(~tested).csv()
    for month in TEST_MONTHS:
        apart[:, months == month] = _fill(lab, network, given.rows(months == month), history=history)
    whole, monthly = _score(together, truth, scored), _score(apart, truth, scored)
    reference, line = _baselines(network, given, scored)
    rows = [
        ["graphpsd, the whole year in one request", f"{whole[0]:.2f}", f"{whole[1]:.1%}"],
        ["graphpsd, each test month alone, the other eight as history", f"{monthly[0]:.2f}", f"{monthly[1]:.1%}"],
        ["`fill_gaps`, the whole year", f"{reference:.2f}", ""],
        ["`interpolate`", f"{line:.2f}", ""],
    ]
    return paragraphs(
        f"AQI-36, on the {scored.sum():,} simulated failures of March, June, September and December:",
        table(["Method", "MAE", "Coverage"], rows),
        target("at most 10.2 for the whole year", whole[0] <= 10.2),
    )


def _others(lab: Lab, networks: list[Network]) -> str:
    rows, ratios, coverages = [], [], []
    for network in networks:
        given, truth = hide(network.readings), network.readings.values
        scored = np.isnan(given.values) & np.isfinite(truth)
        error, coverage = _score(_fill(lab, network, given), truth, scored)
        peers = _baselines(network, given, scored)
        ratios.append(error / min(peers))
        coverages.append(coverage)
        rows.append([network.name, error, *peers, f"{ratios[-1]:.3f}", f"{coverage:.1%}"])
    rows.append(["Geometric mean", "", "", "", f"{geometric_mean(ratios):.3f}", ""])
    return paragraphs(
        f"MAE with {AT_RANDOM:.0%} of the readings hidden at random, and outages of {SHORTEST} to {LONGEST} steps "
        f"that start at {OUTAGE_RATE:.1%} of the cells:",
        table(["Network", "graphpsd", "`fill_gaps`", "`interpolate`", "graphpsd / the better", "Coverage"], rows),
        target("at most 1 in the geometric mean, and 1.1 on each", geometric_mean(ratios) <= 1 and max(ratios) <= 1.1),
        target("95% intervals cover 90 to 98%", all(0.9 <= coverage <= 0.98 for coverage in coverages)),
    )


def report(lab: Lab) -> str:
    parts = [_aqi36(lab, network) for network in lab.networks() if network.name == "aqi36"]
    if others := [network for network in lab.networks() if network.name != "aqi36"]:
        parts.append(_others(lab, others))
    return paragraphs(*parts)
