"""Textbook ordinary kriging on the distances between stations."""

import numpy as np

from bench.baseline import Array, Nodes
from bench.baseline.history import krige, node_means

RANGES = (0.1, 0.3, 1, 3)  # in median distances
NUGGETS = (0.001, 0.02, 0.1, 0.3, 1)
LEVEL = 100  # so large a variance for what all stations share makes the weights sum to 1


def great_circles(degrees: Array) -> Array:
    """The angles between rows of latitude and longitude."""
    lat, lon = np.radians(degrees).T
    on_sphere = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.asarray(2 * np.arcsin(np.linalg.norm(on_sphere[:, None] - on_sphere, axis=2) / 2))


def ordinary_kriging(distance: Array, nodes: Nodes, readings: Array) -> Array:
    """An exponential variogram, with the range and nugget that best predict each sensor from the others."""
    mean = np.nanmean(readings)
    centred = readings - mean
    filled = np.where(np.isnan(centred), node_means(centred.T)[:, None], centred)

    def left_out(cov: Array) -> float:
        precision = np.linalg.inv(cov[np.ix_(nodes, nodes)])
        return float(np.mean((filled @ precision / np.diag(precision)) ** 2))

    relative, white = distance / np.median(distance), np.eye(len(distance))
    family = [np.exp(-relative / reach) + nugget * white + LEVEL for reach in RANGES for nugget in NUGGETS]
    return np.asarray(mean + krige(min(family, key=left_out), nodes, centred))
