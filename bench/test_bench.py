"""The baseline gives the known answers, and the checks refuse wrong ones."""

import json
import re
import unittest

import numpy as np
import scipy.sparse as sp
from numpy.polynomial import Chebyshev
from numpy.testing import assert_allclose

from bench import ROOT, agree
from bench.baseline import Array, smooth
from bench.baseline.design import greedy_incremental, greedy_textbook, greedy_vertex
from bench.baseline.graphs import laplacian
from bench.baseline.linear import cramer_rao, least_squares
from bench.baseline.models import model_matrix, objective, vertex_model_matrix
from bench.inputs import EPSILON, ORDER
from bench.table import Row


class Baseline(unittest.TestCase):
    def setUp(self) -> None:
        self.golden = json.loads((ROOT / "internal/testkit/testdata/golden.json").read_text())["sensor100"]
        edges = np.array(self.golden["edges"])
        upper = sp.csr_matrix((edges[:, 2], tuple(edges[:, :2].T.astype(int))), shape=(100, 100))
        self.laplacian = laplacian(upper + upper.T)
        self.lam, self.u = np.linalg.eigh(self.laplacian.toarray())

    def test_spectral_domain(self) -> None:
        known = self.golden["spectral"]
        self.assertEqual(greedy_incremental(self.u, len(known["nodes"]), EPSILON), known["nodes"])
        self.assertEqual(greedy_textbook(self.u, 6, EPSILON), known["nodes"][:6])
        rows = model_matrix(self.u, known["nodes"])
        assert_allclose(objective(rows, EPSILON), known["objective"], rtol=1e-9)
        assert_allclose(least_squares(rows, np.array(known["covariance"])), known["psd_ls"], atol=1e-8)

    def test_vertex_domain(self) -> None:
        known, top = self.golden["vertex"], self.lam[-1]
        self.assertEqual(greedy_vertex(self.laplacian, len(known["nodes"]), ORDER, EPSILON, top), known["nodes"])
        rows = vertex_model_matrix(self.laplacian, known["nodes"], ORDER, top)
        assert_allclose(objective(rows, EPSILON), known["objective"], rtol=1e-9)
        fit = Chebyshev(least_squares(rows, np.array(known["covariance"])), domain=[0, top])
        assert_allclose(fit(self.lam), known["psd_ls"], atol=1e-8)

    def test_bound_from_all_nodes_is_the_periodograms_variance(self) -> None:
        p = np.exp(-self.lam)
        assert_allclose(cramer_rao(self.u, list(range(100)), p, 50, np.eye(100)), np.diag(2 * p**2 / 50), atol=1e-12)

    def test_smooths_derivatives_match_finite_differences(self) -> None:
        uk, x, t, count = self.u[::5], np.maximum(self.lam, 0) / self.lam[-1], np.array([-0.5, -2, 0.3, -3, -2.5]), 50
        p, jacobian = smooth.trend(x, t)
        steps = 1e-4 * np.eye(len(t))
        assert_allclose(jacobian.T, [np.log(smooth.trend(x, t + h)[0] / smooth.trend(x, t - h)[0]) / 2e-4 for h in steps],
                        atol=1e-7)

        def log_likelihood(at: Array, cov: Array) -> float:
            fitted = (uk * smooth.trend(x, at)[0]) @ uk.T
            return float(-count / 2 * (np.linalg.slogdet(fitted)[1] + np.trace(np.linalg.solve(fitted, cov))))

        cov = (uk * np.exp(-3 * x)) @ uk.T
        slopes = [(log_likelihood(t + h, cov) - log_likelihood(t - h, cov)) / 2e-4 for h in steps]
        assert_allclose(smooth.Likelihood(uk, p, cov).score(jacobian, count)[0], slopes, rtol=1e-6)

        cov = (uk * p) @ uk.T  # at an exact fit, the information is minus the Hessian
        hessian = [[sum(a * b * log_likelihood(t + a * g + b * h, cov) for a in (1, -1) for b in (1, -1)) / 4e-8
                    for g in steps] for h in steps]
        assert_allclose(-smooth.Likelihood(uk, p, cov).score(jacobian, count)[1], hessian, rtol=1e-4, atol=1e-3)

    def test_smooth_stops_where_the_service_does(self) -> None:
        source = "".join(path.read_text() for path in (ROOT / "internal/psd/smooth").glob("*.go"))
        found = {name: float(value) for name, value in re.findall(r"\b(trend|spline)Tolerance += (\S+)", source)}
        self.assertEqual(found, {"trend": smooth.TREND_TOLERANCE, "spline": smooth.SPLINE_TOLERANCE})


class Checks(unittest.TestCase):
    def test_wrong_answers_are_refused(self) -> None:
        ones, refused = np.ones(3), agree.Disagreement
        self.assertRaises(refused, agree.same_picks, [1, 2], [2, 1])
        self.assertRaises(refused, agree.as_good, 98, 100, 0.99)
        for wrong in (ones * 1.001, ones * np.nan, ones[:1]):
            self.assertRaises(refused, agree.close, "x", wrong, ones, 1e-6)
        self.assertRaisesRegex(refused, "apart", agree.as_accurate, ones, 1.1 * ones, 0.01 * ones, ones)
        self.assertRaisesRegex(refused, "truth", agree.as_accurate, 1.1 * ones, 1.01 * ones, ones, ones)

    def test_targets_are_judged_in_their_direction(self) -> None:
        self.assertIn("≤ 0.6, met", Row("", 1, "", 2, at_most=0.6).format(True))
        self.assertIn("missed", Row("", 1, "", 2, at_most=0.4).format(True))
        self.assertIn("missed", Row("", 1, "", 2, at_least=0.6).format(True))
