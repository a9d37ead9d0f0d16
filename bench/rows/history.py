"""From a file of past readings to the sensors, against pandas and pivoted QR; and what a registered history saves."""

import io
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench import agree, inputs
from bench.baseline import Array, Nodes
from bench.baseline.placement import pivoted_qr
from bench.release import RELEASE, released_service
from bench.service import Form, Json, Service, fresh_service
from bench.table import Row, memory
from bench.timing import Timed, alone, in_turn, median, timed

LATER_ROWS = 50


def _csv(values: Array) -> bytes:
    """A wide table of values from 10 to 99.99, written digit by digit: pandas takes minutes for the largest."""
    cents = np.round(100 * values).astype(np.int16)
    cells = np.full((*values.shape, 6), ord(","), np.uint8)
    for place, unit in ((0, 1000), (1, 100), (3, 10), (4, 1)):
        cells[:, :, place] = ord("0") + cents // unit % 10
    cells[:, :, 2], cells[:, -1, 5] = ord("."), ord("\n")
    return (",".join(f"s{i}" for i in range(values.shape[1])) + "\n").encode() + cells.tobytes()


@dataclass(frozen=True)
class Field:
    """Stations that measure 300 waves of random lengths and directions, and each its own noise."""

    stations: bytes
    history: bytes
    later: Array

    @staticmethod
    def simulate(nodes: int, rows: int) -> "Field":
        random, positions = np.random.default_rng(1), inputs.sensor_positions(nodes)
        waves = 6 * random.standard_normal((2, 300)) / np.sqrt(random.chisquare(3, 300) / 3)
        shapes = np.cos(positions @ waves + random.uniform(0, 2 * np.pi, 300))
        values = random.standard_normal((rows + LATER_ROWS, 300)) @ (shapes.T / 4)
        values += random.uniform(40, 60, nodes) + random.standard_normal(values.shape, np.float32) / 2
        stations = pd.DataFrame(positions, [f"s{i}" for i in range(nodes)], ["x", "y"]).to_csv(index_label="id")
        return Field(stations.encode(), _csv(values[:rows]), values[rows:].round(2))

    def register(self, service: Service) -> Json:
        return {"id": service.upload("/v1/histories", {"graph": self.stations, "snapshots": self.history})["id"]}

    def readings(self, nodes: list[str], rows: int = LATER_ROWS) -> Json:
        return {"nodes": nodes, "snapshots": self.later[:rows, [int(name[1:]) for name in nodes]].tolist()}

    def rmse(self, estimate: Array) -> float:
        return float(np.sqrt(np.mean((estimate - self.later) ** 2)))


def _first_design(field: Field, k: int) -> tuple[Timed[Json], int]:
    """On a new service, so that nothing is cached. It also returns the growth of the peak memory."""
    with fresh_service() as service:
        before = service.peak_bytes()
        form: Form = {"graph": field.stations, "history": field.history, "k": k}
        return service.timed_upload("/v1/samplers", form), service.peak_bytes() - before


def _against_qr(nodes: int, rows: int, k: int, repeats: int) -> tuple[Row, Row, Row]:
    field, peaks = Field.simulate(nodes, rows), []

    def ours() -> Timed[Json]:
        reply, peak = _first_design(field, k)
        peaks.append(peak)
        return reply

    def theirs() -> tuple[Nodes, Array]:
        return pivoted_qr(pd.read_csv(io.BytesIO(field.history)).to_numpy(), k, field.later)

    design, qr = in_turn(ours, lambda: timed(theirs), repeats)
    with fresh_service() as service:
        history = field.register(service)
        first = service.call("/v1/samplers", {"history": history, "k": k})
        another = alone(lambda: service.call("/v1/samplers", {"history": history, "k": k - 1}), repeats)
        signal = service.call("/v1/reconstructions", {"history": history, **field.readings(design.value["nodes"])})
    error, qr_error = field.rmse(np.array(signal.value["values"])), field.rmse(qr.value[1])
    agree.expect(error <= qr_error, f"our RMSE is {error:.3g}, and pivoted QR's {qr_error:.3g}")
    agree.expect(first.value["nodes"] == design.value["nodes"], "a registered history gave other nodes")
    work = f"Design from a CSV history, N = {nodes:,}, {rows:,} rows, K = {k}"
    answers = f"RMSE {error:.3g}, the baseline {qr_error:.3g}"
    return (
        Row(work, design.seconds, "`read_csv`, `pivoted_qr`", qr.seconds, answers, at_most=1),
        Row("… another design, once registered", another.seconds, "the first one", first.seconds, at_most=0.3),
        Row("… growth of the process's peak memory", max(peaks), "the readings", 8 * nodes * rows, unit=memory, at_most=5),
    )


def long_history(quick: bool) -> Iterator[Row]:
    yield from (_against_qr(60, 200, 10, 1) if quick else _against_qr(2000, 8760, 100, 5))[:2]


def wide_history(quick: bool) -> Iterator[Row]:
    yield from _against_qr(100, 40, 10, 1) if quick else _against_qr(20_000, 1000, 100, 5)


def scaling(quick: bool) -> Iterator[Row]:
    nodes, rows, k, repeats = (30, 40, 5, 1) if quick else (10_000, 1000, 100, 3)
    few, many = Field.simulate(nodes, rows), Field.simulate(10 * nodes, rows)
    small, large = in_turn(lambda: _first_design(few, k)[0], lambda: _first_design(many, k)[0], repeats)
    ours, random = large.value["expected_rmse"], large.value["random_rmse"]
    agree.expect(ours < random, f"the design's expected RMSE is {ours:.3g}, and a random set's {random:.3g}")
    work, answers = f"Design from a CSV history, N = {10 * nodes:,}", f"expected RMSE {ours:.3g}, random nodes {random:.3g}"
    yield Row(work, large.seconds, f"ours at N = {nodes:,}", small.seconds, answers, at_most=12)


def one_snapshot(quick: bool) -> Iterator[Row]:
    nodes, rows, k, repeats = (60, 200, 10, 1) if quick else (1000, 2000, 100, 31)
    field = Field.simulate(nodes, rows)
    with fresh_service() as service, released_service(quick) as release:
        history = field.register(service)
        sensors = service.call("/v1/samplers", {"history": history, "k": k}).value["nodes"]
        graph = {"id": release.upload("/v1/graphs", {"graph": field.stations})["id"]}
        fitted = release.call("/v1/reconstructions", {"graph": graph, **field.readings(sensors)}).value
        snapshot = field.readings(sensors, 1)
        given = {"graph": graph, "spectrum": fitted["spectrum"], "mean": fitted["mean"], **snapshot}
        runs = [
            (service.call("/v1/reconstructions", {"history": history, **snapshot}), release.call("/v1/reconstructions", given))
            for _ in range(1 + repeats)  # the first fits the estimator for these sensors
        ]
    ours, theirs = (median(list(side)[1:]) for side in zip(*runs))
    error, before = (float(np.std(np.array(side.value["values"][0]) - field.later[0])) for side in (ours, theirs))
    agree.expect(error < before, f"the RMSE is {error:.3g}, and {before:.3g} from a spectrum")
    work, answers = f"One snapshot on a registered history, N = {nodes:,}, K = {k}", f"RMSE {error:.3g}, against {before:.3g}"
    yield Row(work, ours.seconds, f"release {RELEASE}, given a `spectrum`", theirs.seconds, answers, at_most=0.1)
