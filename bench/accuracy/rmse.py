"""The error at the nodes without a sensor. Each method chooses its own sensors."""

from bench.accuracy import reference
from bench.accuracy.cache import cached
from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.protocol import SHORT_HISTORY, Trial, geometric_mean
from bench.baseline.history import reconstruct
from bench.baseline.placement import pivoted_qr, script

HEADINGS = ["Network", "K", "graphpsd", "Without history", "Pivoted QR", "Script", "Reference", "graphpsd / reference"]


def _service(lab: Lab, trial: Trial, with_history: bool) -> float:
    result = lab.reconstruction(trial, with_history)
    return trial.rmse(result.sensors, result.values)


def baselines(trial: Trial) -> list[float]:
    """The errors of pivoted QR, the script and the reference."""
    later = trial.later.values
    peers = [trial.rmse(*cached(peer)(trial.history.values, trial.k, later)) for peer in (pivoted_qr, script)]
    model, sensors = reference.design(trial)
    return [*peers, trial.rmse(sensors, reconstruct(model, sensors, later[:, sensors]))]


def _compare(lab: Lab, short: bool, max_mean: float, max_each: float) -> str:
    rows: list[list[object]] = []
    ratios: list[list[float]] = []  # of each method's error to the reference's
    for network in lab.networks():
        trial = Trial(network, short)
        errors = [_service(lab, trial, True), _service(lab, Trial(network), False), *baselines(trial)]
        ratios.append([error / errors[-1] for error in errors])
        rows.append([network.name, f"{trial.k} of {len(network.readings.nodes)}", *errors, f"{ratios[-1][0]:.3f}"])
    means = [geometric_mean(list(column)) for column in zip(*ratios)]
    rows.append(["Over the reference, geometric mean", "", *means, f"{means[0]:.3f}"])
    met = means[0] <= max_mean and all(row[0] <= max_each for row in ratios)
    goal = f"at most {max_mean:g} of the reference in the geometric mean, and {max_each:g} on each"
    return paragraphs(table(HEADINGS, rows), target(goal, met))


def report(lab: Lab) -> str:
    return paragraphs(
        "RMSE in the second half of the rows, with the first half as history:",
        _compare(lab, short=False, max_mean=0.98, max_each=1.05),
        f"With {SHORT_HISTORY} evenly spaced rows of the first half as history:",
        _compare(lab, short=True, max_mean=1.0, max_each=1.1),
    )
