"""Learning a covariance from past readings, in its plainest form. Readings are T x N, with NaN for a gap."""

from dataclasses import dataclass

import numpy as np

from bench.baseline import Array, Nodes

SHRINKAGES = (0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.0)
FOLDS, EM_STEPS = 5, 8


@dataclass(frozen=True)
class Learned:
    mean: Array
    cov: Array


def krige(cov: Array, nodes: Nodes, centred: Array) -> Array:
    """The conditional mean at every node, from each row's readings at `nodes`."""
    out = np.zeros((len(centred), len(cov)))
    patterns, which = np.unique(np.isnan(centred), axis=0, return_inverse=True)
    for j, gaps in enumerate(patterns):
        seen, rows = np.asarray(nodes)[~gaps], which == j
        if len(seen):
            out[rows] = centred[rows][:, ~gaps] @ np.linalg.solve(cov[np.ix_(seen, seen)], cov[seen])
    return out


def node_means(x: Array) -> Array:
    """A node without readings takes the mean of all."""
    count = np.isfinite(x).sum(0)
    return np.where(count > 0, np.nansum(x, 0) / np.maximum(count, 1), np.nanmean(x))


def periodogram(cov: Array, u: Array) -> Array:
    """The diagonal of U'CU: the power along each eigenvector."""
    return np.asarray((u * (cov @ u)).sum(0))


def _scatter(z: Array, cov: Array) -> Array:
    """The expected z'z / T, given the readings: the E step of expectation maximisation."""
    precision, filled, extra = np.linalg.inv(cov), np.nan_to_num(z), np.zeros_like(cov)
    for t in np.flatnonzero(np.isnan(z).any(1)):
        gap = np.isnan(z[t])
        conditional = np.linalg.inv(precision[np.ix_(gap, gap)])
        filled[t, gap] = -conditional @ (precision[gap] @ filled[t])
        extra[np.ix_(gap, gap)] += conditional
    return np.asarray((filled.T @ filled + extra) / len(z))


def _stationary(scatter: Array, u: Array) -> Array:
    """Each node's own variance, with the correlations that the graph power spectrum implies."""
    deviation = np.sqrt(np.diag(scatter))
    cov = (u * periodogram(scatter / np.outer(deviation, deviation), u)) @ u.T
    scale = deviation / np.sqrt(np.diag(cov))
    return np.asarray(cov * np.outer(scale, scale))


def moments(x: Array, u: Array) -> tuple[Array, Array, Array]:
    """The node means, the sample covariance and its stationary counterpart."""
    mean = node_means(x)
    z = x - mean
    floor = 1e-9 * np.nanmean(z**2) * np.eye(len(u))
    cov = np.diag(node_means(z**2)) + floor
    for _ in range(EM_STEPS if np.isnan(z).any() else 1):
        scatter = _scatter(z, cov) + floor
        target = _stationary(scatter, u)
        cov = 0.8 * scatter + 0.2 * target
    return mean, scatter, target


def learn(x: Array, u: Array, k: int) -> Learned:
    """Shrink the sample covariance to the stationary one, as far as held-out blocks of time say."""
    squares = np.zeros(len(SHRINKAGES))
    for block in np.array_split(np.arange(len(x)), FOLDS):
        mean, scatter, target = moments(np.delete(x, block, 0), u)
        z = x[block] - mean
        for i, a in enumerate(SHRINKAGES):
            cov = (1 - a) * scatter + a * target
            nodes = choose(cov, k, sweeps=0)  # chosen without the block, or the error would flatter
            squares[i] += np.nansum((krige(cov, nodes, z[:, nodes]) - z) ** 2)
    mean, scatter, target = moments(x, u)
    a = SHRINKAGES[int(squares.argmin())]
    return Learned(mean, (1 - a) * scatter + a * target)


def choose(cov: Array, k: int, sweeps: int = 5) -> Nodes:
    """The nodes that leave the least total variance: greedy, then swaps."""
    floor = 1e-12 * np.trace(cov) / len(cov)

    def best(left: Array, taken: Nodes) -> int:
        gain = (left**2).sum(0) / np.maximum(np.diag(left), floor)
        gain[taken] = -1
        return int(gain.argmax())

    nodes: Nodes = []
    left = cov.copy()
    for _ in range(k):
        nodes.append(best(left, nodes))
        left -= np.outer(left[nodes[-1]], left[nodes[-1]]) / left[nodes[-1], nodes[-1]]
    for _ in range(sweeps):
        before = list(nodes)
        for i in range(k):
            rest = nodes[:i] + nodes[i + 1:]
            nodes[i] = best(cov - cov[:, rest] @ np.linalg.solve(cov[np.ix_(rest, rest)], cov[rest]), rest)
        if nodes == before:
            break
    return nodes


def reconstruct(model: Learned, nodes: Nodes, readings: Array) -> Array:
    return np.asarray(model.mean + krige(model.cov, nodes, readings - model.mean[nodes]))


def spectrum(model: Learned, u: Array, nodes: Nodes, observed_cov: Array) -> Array:
    """The whole network's expected periodogram, given today's covariance at `nodes`."""
    cov, precision = model.cov, np.linalg.inv(model.cov[np.ix_(nodes, nodes)])
    gain = precision @ cov[nodes]
    level = np.sqrt(np.trace(precision @ observed_cov) / len(nodes))  # half trust in today's level
    return periodogram(gain.T @ observed_cov @ gain + level * (cov - cov[nodes].T @ gain), u)


def suspects(model: Learned, readings: Array) -> Nodes:
    """With all nodes observed: those whose leave-one-out residual, over its expected size, is over twice the median."""
    precision = np.linalg.inv(model.cov)
    filled = krige(model.cov, list(range(len(precision))), readings - model.mean)
    ratios = np.sqrt(np.mean((filled @ precision) ** 2, 0) / np.diag(precision))
    return list(np.flatnonzero(ratios > 2 * np.median(ratios)))
