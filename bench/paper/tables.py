"""The experiments' results as Markdown."""

from bench.paper.experiments import CURVES, N, Example, Lab, Point, decibels


def _row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _mean(errors: list[float]) -> str:
    return f"{decibels(errors):+.1f}".replace("-", "−") if errors else ""


def examples(lab: Lab, results: list[Example]) -> str:
    lines = [_row("Domain", "K", "Error from K nodes (dB)", f"From all {N} (dB)"), "|---|--:|--:|--:|"]
    lines += [_row(e.domain, len(e.nodes), _mean([lab.error(e.subsampled)]), _mean([lab.error(e.complete)])) for e in results]
    return "\n".join(lines)


def sweep(points: list[Point]) -> str:
    titles = ["K", "Rank", "Bound", *(f"`{method}`, {choice}" for method, choice in CURVES), "Random sets of full rank"]
    lines = [_row(*titles), "|--:" * len(titles) + "|"]
    for p in points:
        bound, full = _mean([p.bound] if p.bound else []), len(p.errors["ls", "random"]) / p.trials
        lines.append(_row(p.k, p.rank, bound, *(_mean(p.errors[curve]) for curve in CURVES), f"{full:.0%}"))
    return "\n".join(lines)
