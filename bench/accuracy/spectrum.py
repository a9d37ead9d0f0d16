"""The whole network's spectrum from K nodes, against the second half's periodogram from all nodes."""

import numpy as np

from bench.accuracy import reference
from bench.accuracy.cache import cached
from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.protocol import Trial
from bench.baseline import Array
from bench.baseline import history as baseline

HEADINGS = ["Network", "graphpsd", "Without history", "The history's periodogram", "Reference", "95% intervals cover"]
SAME_FREQUENCY = 1e-9  # relative to the largest


def per_frequency(power: Array, frequencies: Array) -> Array:
    """Average over each repeated eigenvalue, where the choice of eigenvectors is arbitrary."""
    group = np.cumsum(np.diff(frequencies, prepend=frequencies[0]) > SAME_FREQUENCY * frequencies[-1])
    return np.asarray((np.bincount(group, power) / np.bincount(group))[group])


def log_error(estimate: Array, truth: Array) -> float:
    """The RMS of ln(estimate / truth): 0.7 is a factor of two."""
    return float(np.sqrt(np.mean(np.log(estimate / truth) ** 2)))


def _covariance(x: Array) -> Array:
    """With each gap at its node's mean."""
    z = np.nan_to_num(x - baseline.node_means(x))
    return np.asarray(z.T @ z / len(z))


def baselines(trial: Trial, infer_gaps: bool) -> list[Array]:
    """The truth, the history's periodogram and the reference's estimate.

    A gap put at its node's mean acts as noise, which lifts the weak frequencies. With infer_gaps, the covariances come
    from expectation maximisation instead.
    """
    (frequencies, u), later = trial.network.eigen, trial.later.values
    model, sensors = reference.design(trial)

    def covariance(x: Array, basis: Array) -> Array:
        return cached(baseline.moments)(x, basis)[1] if infer_gaps else _covariance(x)

    spectra = [baseline.periodogram(covariance(x, u), u) for x in (later, trial.history.values)]
    spectra.append(baseline.spectrum(model, u, sensors, covariance(later[:, sensors], np.eye(trial.k))))
    return [per_frequency(power, frequencies) for power in spectra]


def _estimate(lab: Lab, trial: Trial, with_history: bool) -> list[Array]:
    """The service's spectrum, and its lower and upper bounds."""
    observed = lab.observed(trial, with_history, "reconstruction" if with_history else "smooth")
    reply = lab.service.upload("/v1/psd", {**observed, "frequencies": "eigenvalues"})
    return [per_frequency(np.array(reply[field]), trial.network.eigen[0]) for field in ("psd", "lower", "upper")]


def report(lab: Lab) -> str:
    trials = [Trial(network) for network in lab.networks()]
    answers = [(_estimate(lab, trial, True), _estimate(lab, trial, False)[0]) for trial in trials]

    def compare(infer_gaps: bool) -> str:
        errors, coverage = [], []
        for trial, ((estimate, lower, upper), without_history) in zip(trials, answers):
            truth, *others = baselines(trial, infer_gaps)
            errors.append([log_error(power, truth) for power in (estimate, without_history, *others)])
            coverage.append(np.mean((lower <= truth) & (truth <= upper)))
        names, means = [trial.network.name for trial in trials], np.mean(errors, 0)
        rows = zip([*names, "Mean"], [*errors, means], [*coverage, np.mean(coverage)])
        met = bool(means[0] <= means[-1] and 0.85 <= np.mean(coverage) <= 0.99)
        return paragraphs(
            table(HEADINGS, [[name, *(f"{e:.3f}" for e in row), f"{covered:.0%}"] for name, row, covered in rows]),
            target("a mean no higher than the reference's, and a coverage of 85 to 99%", met),
        )

    return paragraphs(
        "Log error over the eigenvalues. In the true periodogram, each gap stands at its node's mean:",
        compare(infer_gaps=False),
        "With the gaps inferred by expectation maximisation, in the truth and in both baselines:",
        compare(infer_gaps=True),
    )
