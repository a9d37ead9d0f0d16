"""From a large file of readings to the spectrum, against pandas only reading the same file."""

import io
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from bench import agree
from bench.service import Json, fresh_service
from bench.table import Row, memory
from bench.timing import Timed, in_turn, timed


def _readings(rows: int, nodes: int) -> tuple[bytes, pd.DataFrame]:
    """Stations, and their hourly temperatures to two decimals."""
    random = np.random.default_rng(1)
    names = [f"s{i}" for i in range(nodes)]
    stations = pd.DataFrame({"id": names, "lat": 50 + random.random(nodes), "lon": random.random(nodes)})
    values = 15 + 5 * random.standard_normal((rows, 1)) + random.standard_normal((rows, nodes))
    times = pd.Index(np.datetime_as_string(np.datetime64("2015-01-01T00:00:00") + 3600 * np.arange(rows)), name="time")
    return stations.to_csv(index=False).encode(), pd.DataFrame(values.round(2), times, names)


def _long(frame: pd.DataFrame) -> bytes:
    return str(frame.rename_axis(columns="station").stack().rename("value").to_csv()).encode()


def _wide(frame: pd.DataFrame) -> bytes:
    return str(frame.to_csv()).encode()


def _read_wide(file: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(file), index_col="time")


def _read_long(file: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(file)).pivot(index="time", columns="station", values="value")


def _rows(
    work: str, stations: bytes, file: bytes, against: str, read: Callable[[bytes], pd.DataFrame], at_most: float, repeats: int
) -> tuple[Row, Row, Row]:
    """The whole request, the part of it that reads the file, and its memory."""
    with fresh_service() as service:
        before, form = service.peak_bytes(), {"graph": stations, "snapshots": file}
        growth: list[int] = []

        def request() -> Timed[Json]:
            reply = service.timed_upload("/v1/psd", form)
            growth.append(service.peak_bytes() - before)
            return reply

        ours, theirs = in_turn(request, lambda: timed(partial(read, file)), repeats)
        reading = service.stage_seconds("read") / repeats
        # The covariance of the numbers that pandas read must give nearly the same spectrum.
        nodes = ours.value["nodes"]
        graph, covariance = {"id": ours.value["graph_id"]}, theirs.value[nodes].cov().to_numpy().tolist()
        summary = {"graph": graph, "nodes": nodes, "covariance": covariance, "num_snapshots": len(theirs.value)}
        again = service.call("/v1/psd", summary)
    answers = agree.close("spectrum", ours.value["psd"], again.value["psd"], 0.05)
    return (
        Row(work, ours.seconds, against, theirs.seconds, answers, at_most=at_most),
        Row("… reading the file alone", reading, against, theirs.seconds),
        Row("… growth of the process's peak memory", growth[0], "the file", len(file), unit=memory, at_most=3),
    )


def wide(quick: bool) -> Iterator[Row]:
    rows, nodes, repeats = (500, 20, 1) if quick else (80_000, 200, 3)
    stations, frame = _readings(rows, nodes)
    work = f"`/v1/psd` from a wide CSV, {rows:,} × {nodes}"
    yield from _rows(work, stations, _wide(frame), "`read_csv`", _read_wide, 0.7, repeats)
    gaps = _wide(frame.mask(np.random.default_rng(2).random(frame.shape) < 0.1))
    yield from _rows("The same with 10% gaps", stations, gaps, "`read_csv`", _read_wide, 2, repeats)[:2]


def long(quick: bool) -> Iterator[Row]:
    rows, nodes, repeats = (500, 20, 1) if quick else (80_000, 200, 3)
    stations, frame = _readings(rows, nodes)
    work = f"`/v1/psd` from a long CSV, {rows:,} × {nodes}"
    yield from _rows(work, stations, _long(frame), "`read_csv` and `pivot`", _read_long, 0.5, repeats)[:2]
