"""Reconstruction from the stations' positions against ordinary kriging, at nodes and at points."""

import numpy as np

from bench.accuracy.cache import cached
from bench.accuracy.calibration import NORMAL_95
from bench.accuracy.lab import Lab
from bench.accuracy.markdown import paragraphs, table, target
from bench.accuracy.networks import Network
from bench.accuracy.protocol import Trial, geometric_mean
from bench.baseline import Array, Nodes
from bench.baseline.ordinary_kriging import great_circles, ordinary_kriging
from bench.service import Form

SETS = 5  # random sets of sensors for each row
Scores = tuple[float, float, float]  # RMSE over ordinary kriging's, expected over true RMSE, coverage


@cached
def _baseline(distance: Array, sensors: Nodes, readings: Array) -> Array:
    return ordinary_kriging(distance, sensors, readings)


def _places(network: Network) -> Array:
    return np.array(network.graph["coordinates"])[np.argsort(network.readings.find(network.graph["nodes"]))]


def _stations(network: Network, which: Nodes) -> bytes:
    heading = "id,lat,lon" if network.graph["metric"] == "haversine" else "id,x,y"
    places, names = _places(network).tolist(), network.readings.nodes
    return "\n".join([heading, *(f"{names[i]},{places[i][0]},{places[i][1]}" for i in which)]).encode()


def _score(lab: Lab, network: Network, setting: Form, sensors: Nodes, scored: Nodes) -> Scores:
    later, places = Trial(network).later, _places(network)
    on_globe = network.graph["metric"] == "haversine"
    distance = great_circles(places) if on_globe else np.linalg.norm(places[:, None] - places, axis=2)
    # Ordinary kriging treats each snapshot alone, so the service does too.
    form: Form = {**setting, "snapshots": later.columns(sensors).csv(), "use_time": "false"}
    reply = lab.service.upload("/v1/reconstructions", form)
    columns = [later.find(reply["nodes"]).index(node) for node in scored]
    errors, std = np.array(reply["values"])[:, columns] - later.values[:, scored], np.array(reply["std"])[columns]
    theirs = (_baseline(distance, sensors, later.values[:, sensors]) - later.values)[:, scored]
    rmse, covered = np.sqrt(np.nanmean(errors**2)), (np.abs(errors) <= NORMAL_95 * std)[np.isfinite(errors)]
    return rmse / np.sqrt(np.nanmean(theirs**2)), np.sqrt(np.mean(std**2)) / rmse, covered.mean()


def _orders(network: Network) -> list[Nodes]:
    return [np.random.default_rng(seed).permutation(len(network.readings.nodes)).tolist() for seed in range(SETS)]


def _summary(scores: list[Scores]) -> Scores:
    ratios, calibrations, coverages = zip(*scores)
    return geometric_mean(list(ratios)), geometric_mean(list(calibrations)), float(np.mean(coverages))


def _at_nodes(lab: Lab, network: Network, k: int, domain: str) -> Scores:
    setting: Form = {"graph": network.graph_id, "domain": domain}
    return _summary([_score(lab, network, setting, order[:k], order[k:]) for order in _orders(network)])


def _at_points(lab: Lab, network: Network, with_history: bool) -> Scores:
    trial, scores = Trial(network), []
    for order in _orders(network):
        kept = len(order) - trial.k
        nodes, points = order[:kept], order[kept:]
        setting: Form = {"graph": _stations(network, nodes), "points": _stations(network, points)}
        if with_history:
            setting = {**setting, "history": trial.history.columns(nodes).csv()}
        scores.append(_score(lab, network, setting, nodes[: trial.k], points))
    return _summary(scores)


def _cells(scores: Scores) -> list[object]:
    return [f"{scores[0]:.3f}", f"{scores[1]:.2f}", f"{scores[2]:.1%}"]


def report(lab: Lab) -> str:
    placed = [network for network in lab.networks() if network.graph["coordinates"]]
    if not placed:
        return "None of these networks has positions."
    at_nodes, at_points, ratios = [], [], []
    for network in placed:
        for k in (len(network.readings.nodes) // 5, 3 * len(network.readings.nodes) // 4):
            spectral, vertex = (_at_nodes(lab, network, k, domain) for domain in ("spectral", "vertex"))
            at_nodes.append([network.name, k, f"{vertex[0]:.3f}", *_cells(spectral)])
            ratios.append(max(spectral[0], vertex[0]))
        for history in (False, True):
            at_points.append([network.name, "yes" if history else "no", *_cells(_at_points(lab, network, history))])
    errors, mean = ["Expected / true", "95% intervals cover"], geometric_mean(ratios)
    return paragraphs(
        f"The RMSE over ordinary kriging's at the unobserved nodes, without a history, from {SETS} random sets:",
        table(["Network", "K", "Vertex domain", "Spectral", *errors], at_nodes),
        target(f"at most 1 in the geometric mean ({mean:.3f}), and 1.05 on each", mean <= 1 and max(ratios) <= 1.05),
        "The same at points. A fifth of the stations is observed, and another is left out of the graph and the "
        "history, and asked for as points:",
        table(["Network", "History", "RMSE ratio", *errors], at_points),
    )
