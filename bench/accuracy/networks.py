"""The public networks, and a simulated one for trying the tables without them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.accuracy.readings import Readings
from bench.baseline import Array
from bench.inputs import public_file, sensor_positions
from bench.service import Form, Service


@dataclass(frozen=True)
class Source:
    """A network's files, in the folder of its name under GRAPHPSD_DATASETS."""

    graph: str
    readings: str
    labelled: bool = True  # else the graph's file has no names, and the readings' file no times


NETWORKS = {
    "molene": Source("stations.csv", "temperature.csv"),
    "metr-la": Source("adjacency.csv", "speed.csv", labelled=False),
    "aqi36": Source("stations.csv", "pm25.csv"),
    "noaa-tmax": Source("stations.csv", "tmax.csv"),
    "de-pm10": Source("stations.csv", "pm10.csv"),
    "hangzhou": Source("tracks.csv", "passengers.csv"),
}


class Network:
    """A registered graph and all its readings. Arrays follow the order of the readings' columns."""

    def __init__(self, service: Service, name: str, graph: Form, readings: Readings) -> None:
        self.name, self.readings = name, readings
        self.graph_id: str = service.upload("/v1/graphs", graph)["id"]
        self.graph = service.call("/v1/graphs/" + self.graph_id).value

    @cached_property
    def eigen(self) -> tuple[Array, Array]:
        """The Laplacian's eigenvalues and eigenvectors. The baselines get the same edges as the service."""
        weights = np.zeros((len(self.readings.nodes),) * 2)
        for *ends, weight in self.graph["edges"]:
            i, j = self.readings.find(ends)
            weights[i, j] = weights[j, i] = weight
        values, vectors = np.linalg.eigh(np.diag(weights.sum(1)) - weights)
        return values, vectors


def public(service: Service, name: str) -> Network:
    source = NETWORKS[name]
    readings = Readings.read(public_file(f"{name}/{source.readings}"), has_times=source.labelled)
    names = {} if source.labelled else {"graph.nodes": ",".join(readings.nodes)}
    return Network(service, name, {"graph": public_file(f"{name}/{source.graph}").read_bytes(), **names}, readings)


def simulated(service: Service) -> Network:
    """Twenty stations with their own means and spreads, correlated in space and from hour to hour, with a few gaps."""
    n, hours, rng = 20, 240, np.random.default_rng(1)
    places = sensor_positions(n)
    cov = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 2)
    values = rng.standard_normal((hours, n)) @ np.linalg.cholesky(cov).T
    for t in range(1, hours):
        values[t] = 0.6 * values[t - 1] + 0.8 * values[t]
    values = rng.normal(10, 2, n) + rng.uniform(1, 2, n) * values
    values[rng.random(values.shape) < 0.01] = np.nan
    names = [f"s{i}" for i in range(n)]
    times = (np.datetime64("2026-01-01T00:00") + np.arange(hours) * np.timedelta64(1, "h")).astype(str)
    stations = "id,x,y\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in zip(names, places))
    return Network(service, "simulated", {"graph": stations.encode()}, Readings(names, values, "time", times))
