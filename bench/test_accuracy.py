"""The accuracy tables score what they say, and on a simulated network the service learns from a history."""

import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from bench.accuracy import cache, rmse, spectrum
from bench.accuracy.lab import Lab
from bench.accuracy.protocol import Trial
from bench.accuracy.readings import Readings
from bench.baseline import Array
from bench.baseline.history import node_means
from bench.service import fresh_service


class Protocol(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(mock.patch.object(cache, "FOLDER", self.folder))
        self.lab = Lab(self.enterContext(fresh_service()), ["simulated"], quick=True)
        self.trial = Trial(self.lab.networks()[0])

    def test_no_scored_row_is_in_a_history(self) -> None:
        for trial, rows in (self.trial, 120), (Trial(self.trial.network, short=True), 30):
            self.assertEqual(len(set(trial.history.times)), rows)
            self.assertLess(max(trial.history.times), min(trial.later.times))

    def test_only_readings_without_a_sensor_are_scored(self) -> None:
        estimate = np.nan_to_num(self.trial.later.values) + 2
        estimate[:, [0, 5]] = 1e6
        self.assertAlmostEqual(self.trial.rmse([0, 5], estimate), 2)
        estimate[:, 1] = np.nan
        self.assertTrue(np.isnan(self.trial.rmse([0, 5], estimate)))

    def test_the_file_holds_the_readings_and_their_times(self) -> None:
        sent, file = self.trial.later, self.folder / "readings.csv"
        file.write_bytes(sent.csv())
        read = Readings.read(file)
        assert_array_equal(read.values, sent.values)
        self.assertEqual((read.nodes, list(read.times)), (sent.nodes, list(sent.times)))

    def test_the_cache_tells_inputs_apart(self) -> None:
        calls = []

        @cache.cached
        def total(x: Array) -> float:
            calls.append(x)
            return float(x.sum())

        self.assertEqual([total(np.ones(3)), total(np.ones(6)[::2]), total(np.ones(4))], [3, 3, 4])
        self.assertEqual(len(calls), 2)

    def test_log_error_ignores_the_basis_of_a_repeated_eigenvalue(self) -> None:
        power = spectrum.per_frequency(np.array([8.0, 1, 3, 5]), np.array([0.0, 1, 1, 2]))
        assert_allclose(spectrum.log_error(power, np.array([4.0, 4, 4, 10])), np.log(2))

    def test_the_service_and_every_baseline_beat_the_node_means(self) -> None:
        ours = self.lab.reconstruction(self.trial, with_history=True)
        means = self.trial.rmse(ours.sensors, node_means(self.trial.history.values))
        for error in self.trial.rmse(ours.sensors, ours.values), *rmse.baselines(self.trial):
            self.assertLess(error, 0.6 * means)
