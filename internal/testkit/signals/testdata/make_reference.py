"""Write reference.json: the NumPy baseline's designs, and its errors on the draws of the Go tests.

From the top folder, with GRAPHPSD_DATASETS set: python3 -m internal.testkit.signals.testdata.make_reference
"""

import json
import os
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.special import erfinv

from bench.baseline.design import greedy_incremental
from bench.baseline.graphs import knn_graph, laplacian
from bench.baseline.smooth import smooth

HERE, DATASETS = Path(__file__).parent, Path(os.environ["GRAPHPSD_DATASETS"])
SNAPSHOTS, TRIALS = 1000, 40
SHAPES = {  # as in draw.go
    "low-pass": lambda x: np.exp(-6 * x),
    "band-pass": lambda x: 0.01 + np.exp(-(((x - 0.5) / 0.15) ** 2)),
    "high-pass": lambda x: np.exp(-6 * (1 - x)),
    "two-peak": lambda x: 0.02 + np.exp(-(((x - 0.2) / 0.1) ** 2)) + 0.7 * np.exp(-(((x - 0.7) / 0.1) ** 2)),
    "white": np.ones_like,
}


def normals(seed: int, count: int) -> np.ndarray:
    """The function of the same name in draw.go."""
    x = (np.arange(1, count + 1, dtype=np.uint64) + np.uint64(seed << 32)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.sqrt(2) * erfinv(((x >> np.uint64(12)) + 0.5) / 2.0**51 - 1)


def eigen(w) -> tuple[np.ndarray, np.ndarray]:
    return np.linalg.eigh(laplacian(sp.csr_matrix(w)).toarray())


def smooth_error(lam: np.ndarray, u: np.ndarray, nodes: list[int], p: np.ndarray) -> float:
    factor, errors = np.linalg.cholesky((u[nodes] * p) @ u[nodes].T), []
    for seed in range(TRIALS):
        snapshots = normals(seed, SNAPSHOTS * len(nodes)).reshape(SNAPSHOTS, -1) @ factor.T
        estimate = smooth(lam, u, nodes, np.cov(snapshots.T), SNAPSHOTS - 1)[0]
        errors.append(np.sum((estimate - p) ** 2) / np.sum(p**2))
    return round(10 * np.log10(np.mean(errors)), 2)


def molene(name: str) -> sp.spmatrix:
    lat, lon = np.radians(np.loadtxt(DATASETS / "molene" / name, delimiter=",", skiprows=1, usecols=(2, 3))).T
    north, east = np.sin((lat[:, None] - lat) / 2), np.sin((lon[:, None] - lon) / 2)
    chord = north**2 + np.outer(np.cos(lat), np.cos(lat)) * east**2
    distance = np.arcsin(np.sqrt(chord))
    near = np.argsort(distance, 1)[:, 1:7]
    w, arcs = np.zeros_like(distance), np.take_along_axis(distance, near, 1)
    np.put_along_axis(w, near, np.exp(-((arcs / arcs.mean()) ** 2)), 1)
    return np.maximum(w, w.T)


def metr_la() -> np.ndarray:
    w = np.loadtxt(DATASETS / "metr-la/adjacency.csv", delimiter=",")
    return w - np.diag(np.diag(w))


def design(w, k: int) -> list[int]:
    """Greedy picks, so each smaller design is a prefix. The null vectors are those of the components."""
    lam, u = eigen(w)
    count, component = connected_components(w)
    u[:, :count] = np.eye(count)[component] / np.sqrt(np.bincount(component))
    return greedy_incremental(u, k, 1e-8)


sensors = knn_graph(np.random.default_rng(1).random((100, 2)), 6)
lam, u = eigen(sensors)
designs = {
    "sensor100": design(sensors, 50),
    "molene": design(molene("stations.csv"), 20),
    "molene-all": design(molene("stations-all.csv"), 20),
    "metr-la": design(metr_la(), 80),
}
errors = {
    name: {k: smooth_error(lam, u, designs["sensor100"][:k], shape(lam / lam[-1])) for k in (10, 14, 50)}
    for name, shape in SHAPES.items()
}
(HERE / "reference.json").write_text(json.dumps({"trials": TRIALS, "designs": designs, "smooth_db": errors}) + "\n")
