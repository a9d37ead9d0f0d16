"""What a user with past readings would run instead. Each returns its sensors, and its estimate of `later` from them."""

import numpy as np
import scipy.linalg as sl

from bench.baseline import Array, Nodes
from bench.baseline.history import Learned, choose, node_means, reconstruct


def pivoted_qr(history: Array, k: int, later: Array) -> tuple[Nodes, Array]:
    """K principal modes and pivoted QR (Manohar and others, 2018), the method behind PySensors."""
    mean = node_means(history)
    modes = np.linalg.svd(np.nan_to_num(history - mean), full_matrices=False)[2][:k]
    nodes = sl.qr(modes, pivoting=True)[2][:k].tolist()
    return nodes, mean + np.nan_to_num(later[:, nodes] - mean[nodes]) @ np.linalg.pinv(modes[:, nodes]) @ modes


def script(history: Array, k: int, later: Array) -> tuple[Nodes, Array]:
    """Greedy selection and regression on the sample covariance."""
    mean = node_means(history)
    z = np.nan_to_num(history - mean)
    model = Learned(mean, z.T @ z / len(z) + 1e-6 * np.mean(z**2) * np.eye(z.shape[1]))
    nodes = choose(model.cov, k, sweeps=0)
    return nodes, reconstruct(model, nodes, later[:, nodes])
