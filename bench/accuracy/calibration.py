"""Whether the errors that the service promises are those that it then makes."""

from dataclasses import dataclass

import numpy as np

from bench.accuracy.lab import Lab, warning_codes
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.protocol import SHORT_HISTORY, Trial

NORMAL_95 = 1.96
CHANGED = "unlike_history"  # the warning that the readings are unlike the history
HEADINGS = ["Network", "True RMSE", "Design's expected / true", "Reconstruction's", "95% intervals cover", "Warnings"]


@dataclass(frozen=True)
class Calibration:
    network: str
    rmse: float
    design_ratio: float
    reconstruction_ratio: float
    coverage: float
    warnings: list[str]

    def row(self) -> list[object]:
        ratios = f"{self.design_ratio:.2f}", f"{self.reconstruction_ratio:.2f}"
        return [self.network, self.rmse, *ratios, f"{self.coverage:.1%}", ", ".join(f"`{w}`" for w in self.warnings)]


def _measure(lab: Lab, trial: Trial) -> Calibration:
    result = lab.reconstruction(trial, True)
    rmse = trial.rmse(result.sensors, result.values)
    std = np.broadcast_to(result.std, result.values.shape)[trial.scored(result.sensors)]
    coverage = float(np.mean(np.abs(trial.errors(result.sensors, result.values)) <= NORMAL_95 * std))
    design, reconstruction = (reply["expected_rmse"] / rmse for reply in (result.design, result.reply))
    return Calibration(trial.network.name, rmse, design, reconstruction, coverage, warning_codes(result.reply))


def report(lab: Lab) -> str:
    full, short = ([_measure(lab, Trial(network, short)) for network in lab.networks()] for short in (False, True))
    off = [c for c in full if not 0.7 <= c.design_ratio <= 1.3]
    mean, lowest = float(np.mean([c.coverage for c in full])), min(c.coverage for c in full)
    return paragraphs(
        "With the first half as history. The intervals are `values` ± 1.96 `std`, at the nodes without a sensor:",
        table(HEADINGS, [c.row() for c in full]),
        target(
            "the design's ratio is 0.7 to 1.3 on all networks but one, where reconstruction warns",
            len(off) <= 1 and all(CHANGED in c.warnings for c in off),
        ),
        target(
            f"a coverage of 92 to 97% on average ({mean:.1%}), and at least 85% on each",
            0.92 <= mean <= 0.97 and lowest >= 0.85,
        ),
        f"With {SHORT_HISTORY} rows as history:",
        table(HEADINGS, [c.row() for c in short]),
    )
