"""The smooth estimator: log p is a trend plus a spline, fitted by penalised likelihood.

Both are fitted by Fisher scoring with analytic derivatives, and stop by the service's rules.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg as sl
from scipy.interpolate import BSpline

from bench.baseline import Array, Nodes

# The service's trendTolerance, a gain in log likelihood, and its splineTolerance, twice the gain that a step predicts.
TREND_TOLERANCE, SPLINE_TOLERANCE = 0.1, 3e-3
MAX_STEPS, MAX_TRIES, SPLINES = 100, 20, 20
TREND_MIN, TREND_MAX = np.array([-12, -9, -1.5, -14, -12]), np.array([5, 3, 2, 2, 3])


class Likelihood:
    """How R = U diag(p) U^T, at the observed nodes, compares with a sample covariance S."""

    def __init__(self, uk: Array, p: Array, cov: Array) -> None:
        self.uk, self.p = uk, p
        factor, failed = sl.lapack.dpotrf((uk * p) @ uk.T, lower=True)
        self.deviance = np.inf  # log det R + tr R^-1 S
        if not failed:
            self.whiten = sl.lapack.dtrtri(factor, lower=True)[0]
            white = self.whiten @ cov @ self.whiten.T
            self.excess = white - np.eye(len(cov))
            self.deviance = float(2 * np.log(np.diag(factor)).sum() + np.trace(white))

    def score(self, jacobian: Array, count: float) -> tuple[Array, Array]:
        """The gradient of the log likelihood and the Fisher information, given the Jacobian of log p."""
        a, derivatives = self.whiten @ self.uk, np.empty((jacobian.shape[1], self.excess.size))
        used = jacobian != 0  # a spline is zero at most frequencies
        for j, (lo, hi) in enumerate(zip(used.argmax(0), len(used) - used[::-1].argmax(0))):
            derivatives[j] = ((a[:, lo:hi] * (self.p[lo:hi] * jacobian[lo:hi, j])) @ a[:, lo:hi].T).ravel()
        return count / 2 * derivatives @ self.excess.ravel(), count / 2 * (derivatives @ derivatives.T)

    def dispersion(self, count: int, parameters: float) -> tuple[float, float]:
        """Pearson's statistic per degree of freedom, and the degrees of freedom."""
        k = len(self.excess)
        freedom = max(k * (k + 1) / 2 - parameters, 1)
        return float(count / 2 * np.sum(self.excess**2) / freedom), freedom


def trend(x: Array, t: Array) -> tuple[Array, Array]:
    """Matern + white + common mode at frequencies x in [0, 1]. Returns p, and the Jacobian of log p in the logarithms t."""
    power, knee, order, white, mode = np.exp(t)
    log_decay = -order * np.log1p(x / knee)
    decay, common = np.exp(log_decay), 1.0 * (x < 1e-9)
    matern, line = power * decay / decay.mean(), mode * common / common.mean()
    by_knee, by_order = (d - decay @ d / decay.sum() for d in (order * x / (x + knee), log_decay))
    p = matern + white + line
    return p, np.column_stack([matern, matern * by_knee, matern * by_order, np.full(len(x), white), line]) / p[:, None]


@dataclass(frozen=True)
class _Trend:
    t: Array
    jacobian: Array
    fit: Likelihood


def _search_trend(x: Array, uk: Array, cov: Array, count: int, log_knee: float) -> _Trend:
    """Scoring within the bounds, damped as Levenberg and Marquardt do."""
    def evaluate(t: Array) -> _Trend:
        p, jacobian = trend(x, t)
        return _Trend(t, jacobian, Likelihood(uk, p, cov))

    now, damping = evaluate(np.array([-1, log_knee, 0, -2, -2])), 0.01 * count
    for _ in range(MAX_STEPS):
        gradient, fisher = now.fit.score(now.jacobian, count)
        free = ((now.t > TREND_MIN) | (gradient > 0)) & ((now.t < TREND_MAX) | (gradient < 0))
        for _ in range(MAX_TRIES):
            step = np.linalg.solve(fisher * np.outer(free, free) + (damping + 0.01) * np.eye(len(free)), gradient * free)
            trial = evaluate(np.clip(now.t + step * 3 / max(np.abs(step).max(), 3), TREND_MIN, TREND_MAX))
            if (gain := count / 2 * (now.fit.deviance - trial.fit.deviance)) > 0:
                now, damping = trial, damping / 5
                break
            damping = 5 * damping + 0.01
        if gain < TREND_TOLERANCE:
            break
    return now


def _fit_trend(x: Array, uk: Array, cov: Array, count: int) -> _Trend:
    """Start from a gentle decay, and also from a sharp one if sampling does not explain the misfit."""
    gentle = _search_trend(x, uk, cov, count, -1)
    dispersion, freedom = gentle.fit.dispersion(count, len(gentle.t))
    if dispersion < 1 + 2 * np.sqrt(2 / freedom):
        return gentle
    return min(gentle, _search_trend(x, uk, cov, count, -4), key=lambda found: found.fit.deviance)


def _tune(gradient: Array, fisher: Array, rough: Array, theta: Array, weight: float) -> tuple[float, float]:
    """Fellner and Schall's updates of the penalty's weight. Returns it, and the spline's degrees of freedom."""
    for _ in range(8):
        spread = np.linalg.inv(fisher + weight * rough)
        end = theta + spread @ (gradient - weight * rough @ theta)
        freedom = max(float(SPLINES - weight * np.sum(spread * rough)), 0)
        update = min(max(freedom / max(float(end @ rough @ end), 1e-12), 1e-2), 1e6)
        if np.log(update / weight) ** 2 * freedom < SPLINE_TOLERANCE:
            break
        weight = update
    return weight, freedom


def smooth(lam: Array, u: Array, nodes: Nodes, cov: Array, count: int) -> tuple[Array, Array, float]:
    """The default estimator, for a Laplacian. Returns p, the standard error of log p, the dispersion."""
    uk, x, level = u[nodes], np.maximum(lam, 0) / lam[-1], np.trace(cov) / len(cov)
    cov = cov / level
    base = _fit_trend(x, uk, cov, count)

    knots = np.r_[0, 0, 0, np.linspace(0, 1, SPLINES - 2), 1, 1, 1]
    basis = BSpline.design_matrix(np.minimum(np.sqrt(x), 1 - 1e-12), knots, 3).toarray()
    second = np.diff(np.eye(SPLINES), 2, axis=0)
    rough = second.T @ second + 0.05 * np.eye(SPLINES)

    fit, theta, weight, freedom = base.fit, np.zeros(SPLINES), 100.0, 0.0
    for iteration in range(MAX_STEPS):
        dispersion = max(1.0, fit.dispersion(count, freedom + 4)[0])
        gradient, fisher = fit.score(basis, count / dispersion)
        if 0 < iteration <= 15:
            weight, freedom = _tune(gradient, fisher, rough, theta, weight)
        gradient -= weight * rough @ theta
        step = np.linalg.solve(fisher + weight * rough, gradient)

        def loss(at: Likelihood, t: Array) -> float:
            return float(count / dispersion * at.deviance + weight * t @ rough @ t)

        moved = False
        for halvings in range(MAX_TRIES):
            end = theta + step * 2 / max(np.abs(step).max(), 2) / 2**halvings
            trial = Likelihood(uk, base.fit.p * np.exp(basis @ end), cov)
            if moved := loss(trial, end) < loss(fit, theta):
                fit, theta = trial, end
                break
        if iteration > 0 and (not moved or gradient @ step < SPLINE_TOLERANCE):
            break

    # The cap leaves room for detail that a heavy penalty has smoothed away.
    joint, prior = np.c_[basis, base.jacobian], sl.block_diag(min(weight, 100) * rough, 0.1 * np.eye(len(base.t)))
    spread = np.linalg.inv(fit.score(joint, count / dispersion)[1] + prior)
    return level * fit.p, np.sqrt(((joint @ spread) * joint).sum(1)), dispersion
