"""Kriging on a graph where a few hops reach every node."""

import re
from collections.abc import Iterator

import numpy as np

from bench import agree
from bench.inputs import attachment_graph
from bench.release import RELEASE, released_service
from bench.rows.dense import product_rates
from bench.service import Json, ServiceError, fresh_service
from bench.table import Row, duration


def estimated_flops(graph: Json, request: Json) -> float:
    """The least --max-flops that admits a reconstruction. A refusal names what was needed, to two digits."""
    needed = 1.0
    while True:
        with fresh_service(max_flops=f"{1.06 * needed:g}") as service:
            try:
                service.call("/v1/reconstructions", {**request, "graph": service.register(graph)})
                return needed
            except ServiceError as refusal:
                if not (named := re.search(r"about (\S+) floating-point operations", str(refusal))):
                    raise
                needed = float(named[1])


def small_world(quick: bool) -> Iterator[Row]:
    n, count, k = (1000, 50, 10) if quick else (1_000_000, 1000, 20)
    graph, nodes = attachment_graph(n), np.random.default_rng(1).permutation(n)[: k + count].tolist()
    top = float(graph.laplacian.diagonal().max()) + 1  # about the highest frequency
    with fresh_service() as service, released_service(quick) as release:
        setting = {"graph": service.register(graph.request), "domain": "vertex"}
        release.register(graph.request)
        low_pass = {"filter": [1.1, -2 / top, 1 / top**2], "num_snapshots": 100, "nodes": nodes}
        truth = np.array(service.call("/v1/simulations", {**setting, **low_pass}).value["snapshots"])
        request = {**setting, "nodes": nodes[:k], "snapshots": truth[:, :k].tolist(), "targets": nodes[k:]}
        ours, theirs = (side.call("/v1/reconstructions", request) for side in (service, release))
    error, before = (float(np.sqrt(np.mean((side.value["values"] - truth[:, k:]) ** 2))) for side in (ours, theirs))
    agree.expect(error <= 1.01 * before, f"the RMSE is {error:.4g}, and the release's {before:.4g}")
    agree.close("expected RMSE", ours.value["expected_rmse"], error, 0.15)
    work, answers = f"Reconstruction, {count:,} targets, small world, N = {n:,}", f"RMSE {error:.3g}, against {before:.3g}"
    yield Row(work, ours.seconds, f"release {RELEASE}", theirs.seconds, answers, at_most=0.2)
    flops = estimated_flops(graph.request, request)
    estimate = flops / product_rates(quick)[1]
    factor = max(estimate / ours.seconds, ours.seconds / estimate)
    answers = f"{flops:.2g} operations, or {duration(estimate)} at our Dgemm's rate"
    work = "… the factor by which its work estimate is off"
    yield Row(work, factor, "an exact estimate", 1, answers, unit="{:.2f}".format, at_most=2)
