"""A table of readings, as an array for scoring and as the CSV file that a user would send."""

import csv
import io
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional, Union

import numpy as np

from bench.baseline import Array, Nodes


@dataclass(frozen=True, eq=False)
class Readings:
    nodes: list[str]
    values: Array  # a row for each time and a column for each node, with NaN for a gap
    time_heading: Optional[str]  # None if the file has no times
    times: Array  # each row's label, as the file writes it

    @staticmethod
    def read(path: Path, has_times: bool = True) -> "Readings":
        with path.open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        first = int(has_times)
        values = np.array([[float(cell or "nan") for cell in row[first:]] for row in rows])
        times = np.array([row[0] if has_times else "" for row in rows])
        return Readings(header[first:], values, header[0] if has_times else None, times)

    def rows(self, which: Union[slice, Array]) -> "Readings":
        return replace(self, values=self.values[which], times=self.times[which])

    def columns(self, which: Nodes) -> "Readings":
        return replace(self, nodes=[self.nodes[i] for i in which], values=self.values[:, which])

    def find(self, names: list[object]) -> Nodes:
        """The columns of the nodes that a reply names. It writes a name such as 1001 as a number."""
        return [self.nodes.index(str(name)) for name in names]

    def csv(self) -> bytes:
        first = 0 if self.time_heading else 1
        text = io.StringIO()
        out = csv.writer(text, lineterminator="\n")
        out.writerow([self.time_heading, *self.nodes][first:])
        for time, row in zip(self.times, self.values.tolist()):
            out.writerow([time, *(x if x == x else "" for x in row)][first:])
        return text.getvalue().encode()
