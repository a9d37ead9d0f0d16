"""One service and the networks registered with it. Tables that need the same answer share one request."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from bench.accuracy import networks
from bench.accuracy.networks import Network
from bench.accuracy.protocol import Trial
from bench.baseline import Array, Nodes
from bench.service import Form, Json, Service


@dataclass(frozen=True)
class Reconstruction:
    """The service's sensors, and its estimate of the second half from them, in the order of the readings' columns."""

    sensors: Nodes
    values: Array
    std: Array
    design: Json  # the reply of /v1/samplers
    reply: Json


def warning_codes(reply: Json) -> list[str]:
    return sorted({warning["code"] for warning in reply["warnings"]})


class Lab:
    def __init__(self, service: Service, names: list[str], quick: bool) -> None:
        self.service, self.quick, self._names = service, quick, names[:1] if quick else names

    @cache
    def network(self, name: str) -> Network:
        return networks.simulated(self.service) if self.quick else networks.public(self.service, name)

    def networks(self) -> list[Network]:
        """Those that the command line chose."""
        return [self.network(name) for name in self._names]

    @cache
    def history(self, trial: Trial) -> Form:
        """Register the trial's history, and return the field that stands for it and its graph."""
        form: Form = {"graph": trial.network.graph_id, "snapshots": trial.history.csv()}
        return {"history": self.service.upload("/v1/histories", form)["id"]}

    def setting(self, trial: Trial, with_history: bool) -> Form:
        return self.history(trial) if with_history else {"graph": trial.network.graph_id}

    @cache
    def design(self, trial: Trial, with_history: bool, criterion: str) -> Json:
        form: Form = {**self.setting(trial, with_history), "k": trial.k, "criterion": criterion}
        return self.service.upload("/v1/samplers", form)

    def observed(self, trial: Trial, with_history: bool, criterion: str) -> Form:
        """The setting, and the second half's readings at the service's sensors alone."""
        sensors = trial.later.find(self.design(trial, with_history, criterion)["nodes"])
        return {**self.setting(trial, with_history), "snapshots": trial.later.columns(sensors).csv()}

    @cache
    def reconstruction(self, trial: Trial, with_history: bool) -> Reconstruction:
        design = self.design(trial, with_history, "reconstruction")
        reply = self.service.upload("/v1/reconstructions", self.observed(trial, with_history, "reconstruction"))
        order = np.argsort(trial.later.find(reply["nodes"]))
        values, std = np.array(reply["values"])[:, order], np.array(reply["std"])[order]
        return Reconstruction(trial.later.find(design["nodes"]), values, std, design, reply)
