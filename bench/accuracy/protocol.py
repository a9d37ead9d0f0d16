"""How every method is tried: it learns from the first half of the rows, observes a fifth of the nodes in the second
half, and is scored at the others."""

from dataclasses import dataclass

import numpy as np

from bench.accuracy.networks import Network
from bench.accuracy.readings import Readings
from bench.baseline import Array, Nodes

SHORT_HISTORY = 30


@dataclass(frozen=True)
class Trial:
    network: Network
    short: bool = False  # the history is SHORT_HISTORY evenly spaced rows of the first half

    @property
    def k(self) -> int:
        return len(self.network.readings.nodes) // 5

    @property
    def _half(self) -> int:
        return (len(self.network.readings.values) + 1) // 2

    @property
    def history(self) -> Readings:
        rows = np.linspace(0, self._half - 1, SHORT_HISTORY).astype(int) if self.short else np.arange(self._half)
        return self.network.readings.rows(rows)

    @property
    def later(self) -> Readings:
        return self.network.readings.rows(slice(self._half, None))

    def errors(self, sensors: Nodes, estimate: Array) -> Array:
        """The estimate minus the truth, wherever a node without a sensor has a reading. An estimate of NaN stays."""
        return np.asarray((estimate - self.later.values)[self.scored(sensors)])

    def scored(self, sensors: Nodes) -> Array:
        known = np.isfinite(self.later.values)
        known[:, sensors] = False
        return np.asarray(known)

    def rmse(self, sensors: Nodes, estimate: Array) -> float:
        return float(np.sqrt(np.mean(self.errors(sensors, estimate) ** 2)))


def geometric_mean(ratios: list[float]) -> float:
    return float(np.exp(np.mean(np.log(ratios))))
