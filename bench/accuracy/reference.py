"""The reference method of bench/baseline/history.py, on a trial."""

from bench.accuracy.cache import cached
from bench.accuracy.protocol import Trial
from bench.baseline import Array, Nodes
from bench.baseline.history import Learned, choose, learn


@cached
def _design(history: Array, u: Array, k: int) -> tuple[Learned, Nodes]:
    model = learn(history, u, k)
    return model, choose(model.cov, k)


def design(trial: Trial) -> tuple[Learned, Nodes]:
    return _design(trial.history.values, trial.network.eigen[1], trial.k)
