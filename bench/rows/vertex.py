"""The vertex domain, on large graphs."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from numpy.polynomial import Chebyshev

from bench import agree
from bench.baseline import Nodes
from bench.baseline.design import greedy_vertex, spectrum_top
from bench.baseline.graphs import knn_graph, laplacian
from bench.baseline.linear import least_squares
from bench.baseline.models import distinct_entries, objective, vertex_model_matrix
from bench.inputs import (
    EPSILON, NEIGHBOURS, ORDER, SNAPSHOTS, Graph, Skipped, attachment_graph, polynomial_low_pass, public_graph,
    sample_covariance, sensor_graph, sensor_positions,
)
from bench.service import Json, Service, fresh_service
from bench.table import Row, memory
from bench.timing import Timed, alone, in_turn, settled, timed

K = 20


class Registered:
    """A graph that the service holds. Nothing else about it is cached: each request builds its own model."""

    def __init__(self, service: Service, graph: Graph) -> None:
        self.service, self.laplacian = service, graph.laplacian
        self.size = f"N = {graph.laplacian.shape[0]:,}"
        self.registration = settled(lambda: service.call("/v1/graphs", graph.request))
        self.setting = {"graph": {"id": self.registration.value["id"]}, "domain": "vertex", "order": ORDER}

    def design(self) -> Timed[Json]:
        return self.service.call("/v1/samplers", {**self.setting, "k": K})

    def top(self, nodes: Nodes) -> float:
        """The end of the service's Chebyshev interval. The picks and the objective depend on it, so the checks use it too."""
        request = {**self.setting, "nodes": nodes, "covariance": np.eye(len(nodes)).tolist(), "method": "ls"}
        return float(self.service.call("/v1/psd", request).value["polynomial"]["interval"][1])

    def score(self, nodes: Nodes, top: float) -> float:
        return objective(vertex_model_matrix(self.laplacian, nodes, ORDER, top), EPSILON)

    def check_objective(self, design: Json) -> str:
        return agree.close("objective", design["objective"], self.score(design["nodes"], self.top(design["nodes"])), 1e-8)


def design(quick: bool) -> Iterator[Row]:
    n, repeats = (500, 1) if quick else (100_000, 3)
    with fresh_service() as service:
        graph = Registered(service, sensor_graph(n))
        ours, theirs = in_turn(graph.design, lambda: timed(lambda: greedy_vertex(graph.laplacian, K, ORDER, EPSILON)), repeats)
        top = graph.top(ours.value["nodes"])
    agree.close("interval", top, spectrum_top(graph.laplacian), 0.005)
    if ours.value["nodes"] != theirs.value:  # the two intervals differ a little, which may turn a near tie
        agree.same_picks(ours.value["nodes"], greedy_vertex(graph.laplacian, K, ORDER, EPSILON, top))
    work = f"Vertex design, {graph.size}, K = {K}, Q = {ORDER}"
    yield Row(work, ours.seconds, "`greedy_vertex`", theirs.seconds, "same picks", at_most=0.15)


def smooth_design(quick: bool) -> Iterator[Row]:
    n, repeats = (500, 1) if quick else (100_000, 3)
    with fresh_service() as service:
        graph = Registered(service, sensor_graph(n))
        request = {**graph.setting, "criterion": "smooth", "k": K}
        ours, logdet = in_turn(lambda: service.call("/v1/samplers", request), graph.design, repeats)
        scored = service.call("/v1/samplers", {**request, "include": logdet.value["nodes"]}).value
    share = ours.value["objective"] / scored["objective"]
    agree.expect(share < 1, "the log-det set leaves less variance")
    work, answers = f"Vertex design for `smooth`, {graph.size}, K = {K}", f"{share:.2f} of its variance"
    yield Row(work, ours.seconds, "ours, `logdet`", logdet.seconds, answers, at_most=2)


def million(quick: bool) -> Iterator[Row]:
    n, repeats = (5000, 1) if quick else (1_000_000, 3)
    points = sensor_positions(n)
    weights: Timed[sp.csr_matrix] = timed(lambda: knn_graph(points, NEIGHBOURS))
    with fresh_service() as service, fresh_service() as other:
        large = Registered(service, Graph({"coordinates": points.tolist(), "knn": NEIGHBOURS}, laplacian(weights.value)))
        agree.expect(2 * large.registration.value["num_edges"] == weights.value.nnz, "the numbers of edges differ")
        work = f"Registering a graph from coordinates, {large.size}"
        yield Row(work, large.registration.seconds, "`knn_graph`", weights.seconds, "same number of edges")

        small = Registered(other, sensor_graph(n // 10))
        ours, tenth = in_turn(large.design, small.design, repeats)
        peak, answers = service.peak_bytes(), large.check_objective(ours.value)
        yield Row(f"Vertex design, {large.size}", ours.seconds, f"ours at {small.size}", tenth.seconds, answers, at_most=12)
        yield Row("… the process's peak memory", peak, "the budget", 2 * 2**30, unit=memory, at_most=1)
        yield from _estimation_rows(large, ours.value["nodes"], repeats)


def ten_million(quick: bool) -> Iterator[Row]:
    n, repeats = (10_000, 1) if quick else (10_000_000, 3)
    # Admission counts the worst case, several times what is used. So large a budget also puts no pressure on the collector.
    limits = {"max_nodes": str(n), "max_edges": str(n * NEIGHBOURS), "memory_bytes": "48GiB"}
    with fresh_service(**limits) as service, fresh_service() as other:
        large, small = Registered(service, sensor_graph(n)), Registered(other, sensor_graph(n // 10))
        ours, tenth = in_turn(large.design, small.design, repeats)
        peak, answers = service.peak_bytes(), large.check_objective(ours.value)
    yield Row(f"Vertex design, {large.size}", ours.seconds, f"ours at {small.size}", tenth.seconds, answers, at_most=12)
    yield Row("… the process's peak memory", peak, "the budget", 6 * 2**30, unit=memory, at_most=1)


def _estimation_rows(graph: Registered, nodes: Nodes, repeats: int) -> Iterator[Row]:
    top = graph.top(nodes)
    truth = Chebyshev(polynomial_low_pass(), domain=[0, top])
    exact = np.zeros((K, K))
    exact[np.triu_indices(K)] = vertex_model_matrix(graph.laplacian, nodes, ORDER, top) @ truth.coef / distinct_entries(exact + 1)
    covariance = sample_covariance(exact + np.triu(exact, 1).T)
    request = {**graph.setting, "nodes": nodes, "covariance": covariance.tolist(), "num_snapshots": SNAPSHOTS}

    def baseline() -> Chebyshev:
        end = spectrum_top(graph.laplacian)
        return Chebyshev(least_squares(vertex_model_matrix(graph.laplacian, nodes, ORDER, end), covariance), domain=[0, end])

    ours, theirs = in_turn(lambda: graph.service.call("/v1/psd", {**request, "method": "ls"}), lambda: timed(baseline), repeats)
    answers = agree.close("spectrum", ours.value["psd"], theirs.value(np.array(ours.value["frequencies"])), 1e-8)
    yield Row(f"Vertex `ls`, {graph.size}, K = {K}", ours.seconds, "`eigsh`, `least_squares`", theirs.seconds, answers)

    del request["order"]  # smooth fits no polynomial
    ours = alone(lambda: graph.service.call("/v1/psd", request), repeats)
    answers = agree.close("true spectrum", ours.value["psd"], truth(np.array(ours.value["frequencies"])), 0.15)
    yield Row(f"Vertex `smooth`, {graph.size}, K = {K}", ours.seconds, answers=answers)


def small_world(quick: bool) -> Iterator[Row]:
    """The baseline's matrix powers are dense here, so the comparison is with a tenth of the nodes: quadratic would be 100."""
    n, repeats = (2000, 1) if quick else (100_000, 3)
    with fresh_service() as service:
        large, small = (Registered(service, attachment_graph(size)) for size in (n, n // 10))
        ours, tenth = in_turn(large.design, small.design, repeats)
        answers = large.check_objective(ours.value)
    work = f"Vertex design, preferential attachment, {large.size}"
    yield Row(work, ours.seconds, f"ours at {small.size}", tenth.seconds, answers)


def collaboration(quick: bool) -> Iterator[Row]:
    if quick:
        raise Skipped("it has no quick size")
    with fresh_service() as service:
        graph = Registered(service, public_graph("CA-GrQc.txt"))
        ours, theirs = in_turn(graph.design, lambda: timed(lambda: greedy_vertex(graph.laplacian, K, ORDER, EPSILON)), 1)
        # The service scores a pool of candidates here, and the baseline all of them.
        wanted = graph.score(theirs.value, graph.top(ours.value["nodes"]))
        answers = graph.check_objective(ours.value) + "; " + agree.as_good(ours.value["objective"], wanted, 0.99)
    yield Row(f"Vertex design, CA-GrQc, {graph.size}", ours.seconds, "`greedy_vertex`", theirs.seconds, answers)
