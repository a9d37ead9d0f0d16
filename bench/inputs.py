"""Seeded inputs, each in the service's form and in the baseline's."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.special import ive

from bench.baseline import Array
from bench.baseline.graphs import knn_graph, laplacian
from bench.service import Json

EPSILON, ORDER, NEIGHBOURS, SNAPSHOTS = 1e-8, 12, 6, 1000


class Skipped(Exception):
    """An input is not at hand."""


@dataclass(frozen=True)
class Graph:
    request: Json
    laplacian: sp.csr_matrix

    def eigen(self) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(self.laplacian.toarray())
        return values, vectors


def sensor_positions(n: int) -> Array:
    return np.random.default_rng(1).random((n, 2))


def sensor_graph(n: int) -> Graph:
    """Each side finds the neighbours for itself."""
    points = sensor_positions(n)
    return Graph({"coordinates": points.tolist(), "knn": NEIGHBOURS}, laplacian(knn_graph(points, NEIGHBOURS)))


def _from_edges(pairs: Array) -> Graph:
    """Unit weights, and the nodes renamed 0 to N - 1."""
    names, index = np.unique(pairs, return_inverse=True)
    pairs, n = np.sort(index.reshape(-1, 2), 1), len(names)
    pairs = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    upper = sp.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n))
    return Graph({"nodes": list(range(n)), "edges": pairs.tolist()}, laplacian(upper + upper.T))


def attachment_graph(n: int) -> Graph:
    """A small world: each new node makes three links to earlier ones, chosen in proportion to their degrees."""
    ends = [0, 1]
    for node, draws in enumerate(np.random.default_rng(1).random((n - 2, 3)), 2):
        for other in [ends[int(draw * len(ends))] for draw in draws]:
            ends += [node, other]
    return _from_edges(np.array(ends).reshape(-1, 2))


def public_file(name: str) -> Path:
    folder = os.environ.get("GRAPHPSD_DATASETS")
    if not folder or not (Path(folder) / name).is_file():
        raise Skipped(f"set GRAPHPSD_DATASETS to a folder that holds {name}")
    return Path(folder) / name


def public_graph(name: str) -> Graph:
    lines = public_file("graphs/" + name).read_text().replace(",", " ").splitlines()
    return _from_edges(np.array([line.split() for line in lines if line[:1].isdigit()], dtype=int))


def sample_covariance(exact: Array) -> Array:
    """What SNAPSHOTS Gaussian readings of zero mean give."""
    readings = np.random.default_rng(2).standard_normal((SNAPSHOTS, len(exact))) @ np.linalg.cholesky(exact).T
    return np.asarray(readings.T @ readings / SNAPSHOTS)


def low_pass(frequencies: Array, top: float) -> Array:
    return np.asarray(np.exp(-6 * frequencies / top))


def polynomial_low_pass() -> Array:
    """The first ORDER Chebyshev coefficients of low_pass over [0, top], which are Bessel functions."""
    q = np.arange(ORDER)
    return np.asarray(np.where(q == 0, 1, 2) * (-1.0) ** q * ive(q, 3))
