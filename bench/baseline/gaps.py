"""Filling gaps from neighbours in space and in time, in its plainest form. Readings are T x N, with NaN for a gap."""

import numpy as np
import scipy.linalg as sl
from scipy.sparse.linalg import LinearOperator, cg

from bench.baseline import Array
from bench.baseline.history import krige, moments


def interpolate(x: Array) -> Array:
    t = np.arange(len(x))
    return np.array([np.interp(t, t[np.isfinite(c)], c[np.isfinite(c)]) for c in x.T]).T


def _smooth_in_time(series: Array) -> Array:
    """Krige one series with gaps, as an AR(1) process plus white noise."""
    seen, v = np.isfinite(series), np.nan_to_num(series)
    c0, c1, c4 = (v[lag:] @ v[: len(v) - lag] / max((seen[lag:] & seen[: len(v) - lag]).sum(), 1) for lag in (0, 1, 4))
    if c0 <= 0 or c1 <= 0.05 * c0:
        return np.zeros(len(v))
    rho = np.clip((max(c4, 1e-9 * c0) / c1) ** (1 / 3), c1 / c0, 0.995)
    slow = min(c1 / rho, 0.99 * c0)
    bands = np.array([np.full(len(v), -rho), np.full(len(v), 1 + rho**2)])
    bands[1, [0, -1]] = 1
    bands /= slow * (1 - rho**2)
    bands[1] += seen / (c0 - slow)
    return np.asarray(sl.solveh_banded(bands, v / (c0 - slow)))


def fill_across_nodes(x: Array, u: Array) -> Array:
    """Krige each row from its other readings, and carry each node's residual through its gaps."""
    mean, scatter, target = moments(x, u)
    cov, gaps = 0.95 * scatter + 0.05 * target, np.isnan(x)
    precision, z = np.linalg.inv(cov), krige(cov, list(range(len(cov))), x - mean)
    residual = np.full_like(z, np.nan)
    for t, gap in enumerate(gaps):
        links = precision[gap]
        own = np.diag(precision) - (links * np.linalg.solve(precision[np.ix_(gap, gap)], links)).sum(0)
        residual[t, ~gap] = (precision @ z[t])[~gap] / own[~gap]
    return np.where(gaps, mean + z + np.array([_smooth_in_time(r) for r in residual.T]).T, x)


def fill_by_autoregression(x: Array, order: int = 2, rounds: int = 4) -> Array:
    """Fit a vector autoregression and solve for the likeliest gaps, in turn."""
    gaps, n = np.isnan(x), x.shape[1]
    z = interpolate(x)
    mean, floor = z.mean(0), 1e-6 * z.var(0).mean()
    z -= mean

    def lagged(v: Array) -> Array:
        return np.hstack([v[order - j:len(v) - j] for j in range(1, order + 1)])

    for _ in range(rounds):
        past = lagged(z)
        gram = past.T @ past
        ridge = max(1e-3, (len(gram) / len(z)) ** 2) * np.trace(gram) / len(gram)
        a = np.linalg.solve(gram + ridge * np.eye(len(gram)), past.T @ z[order:])
        noise = np.cov(z[order:] - past @ a, rowvar=False)
        share = max(0.1, n / len(z))
        precision = np.linalg.inv((1 - share) * noise + share * np.diag(np.diag(noise) + floor))

        def gradient(v: Array) -> Array:
            weighted, out = (v[order:] - lagged(v) @ a) @ precision, np.zeros_like(v)
            out[order:] += weighted
            back = weighted @ a.T
            for j in range(1, order + 1):
                out[order - j:len(v) - j] -= back[:, (j - 1) * n:j * n]
            out[:order] += v[:order] / (z.var(0) + floor)
            return np.asarray(out[gaps])

        def on_gaps(values: Array) -> Array:
            v = np.zeros_like(z)
            v[gaps] = values
            return gradient(v)

        system = LinearOperator((gaps.sum(),) * 2, on_gaps)
        z[gaps] = cg(system, -gradient(np.where(gaps, 0, z)), z[gaps], maxiter=100, atol=0)[0]
    return np.asarray(z + mean)


def fill_gaps(x: Array, u: Array) -> Array:
    """Blend the two, by the weight that best fills a shifted copy of the real gaps."""
    hidden = np.roll(np.isnan(x), len(x) // 3, 0) & np.isfinite(x)
    hidden[:, (np.isfinite(x) & ~hidden).sum(0) < 10] = False
    trial = np.where(hidden, np.nan, x)
    a, b = fill_across_nodes(trial, u), fill_by_autoregression(trial)
    shares = np.linspace(0, 1, 5)
    share = shares[np.argmin([np.abs(s * a + (1 - s) * b - x)[hidden].mean() for s in shares])]
    return np.asarray(share * fill_across_nodes(x, u) + (1 - share) * fill_by_autoregression(x))
