"""The tables, in the order in which they are printed."""

from collections.abc import Callable

from bench.accuracy import calibration, faults, gaps, positions, rmse, spectrum
from bench.accuracy.lab import Lab

TABLES: dict[str, Callable[[Lab], str]] = {
    "rmse": rmse.report,
    "calibration": calibration.report,
    "spectrum": spectrum.report,
    "faults": faults.report,
    "gaps": gaps.report,
    "positions": positions.report,
}
