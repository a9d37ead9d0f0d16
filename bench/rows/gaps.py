"""Filling gaps: the whole request, from the CSV file to the decoded reply."""

from collections.abc import Iterator

import numpy as np

from bench import agree
from bench.accuracy import networks
from bench.accuracy.gaps import aqi36_failures, hide
from bench.accuracy.networks import Network
from bench.accuracy.readings import Readings
from bench.baseline import Array
from bench.baseline.gaps import fill_gaps
from bench.service import Form, Service, fresh_service
from bench.table import Row
from bench.timing import Timed, in_turn, on_best_threads, timed


def _fill(service: Service, network: Network, given: Readings) -> Timed[Array]:
    form: Form = {"graph": network.graph_id, "snapshots": given.csv()}
    reply = timed(lambda: service.upload("/v1/reconstructions", form))
    return Timed(np.array(reply.value["values"])[:, np.argsort(given.find(reply.value["nodes"]))], reply.seconds)


def _error(filled: Array, given: Readings, truth: Array) -> float:
    return float(np.nanmean(np.abs(filled - truth)[np.isnan(given.values)]))


def gaps(quick: bool) -> Iterator[Row]:
    repeats = 1 if quick else 3
    with fresh_service() as service:
        network = networks.simulated(service) if quick else networks.public(service, "aqi36")
        given, truth = hide(network.readings) if quick else aqi36_failures()[0], network.readings.values
        baseline = on_best_threads(lambda: fill_gaps(given.values, network.eigen[1]))
        ours, theirs = in_turn(lambda: _fill(service, network, given), baseline, repeats)
        errors = [_error(run.value, given, truth) for run in (ours, theirs)]
        answers = f"MAE {errors[0]:.3g} in all months, the baseline {errors[1]:.3g}"
        agree.expect(errors[0] <= 1.1 * errors[1], answers)
        yield Row(f"Gaps of {network.name}", ours.seconds, "`fill_gaps`", theirs.seconds, answers, at_most=0.2)

        # Hiding readings at random gives nearly every row a pattern of gaps of its own.
        truths = truth, np.tile(truth, (10, 1))
        once, tenfold = (hide(Readings(given.nodes, x, "step", np.arange(len(x)))) for x in truths)
        long, short = in_turn(lambda: _fill(service, network, tenfold), lambda: _fill(service, network, once), repeats)
    errors = [_error(long.value, tenfold, truths[1]), _error(short.value, once, truths[0])]
    answers = f"MAE {errors[0]:.3g} and {errors[1]:.3g}"
    agree.expect(errors[0] <= 1.25 * errors[1], answers)
    work, against = f"Gaps in {len(tenfold.values):,} rows", f"{len(once.values):,} rows"
    yield Row(work, long.seconds, against, short.seconds, answers, at_most=12)
