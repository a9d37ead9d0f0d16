"""Rerun the paper's experiments through the service, and redo the figures and tables of docs/paper.md."""

import argparse
from pathlib import Path

from bench import ROOT
from bench.needs import require
from bench.pages import placed
from bench.service import fresh_service


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m bench.paper", description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "docs", help="the folder for paper.md and images/ (default: docs)")
    parser.add_argument("--trials", type=int, default=50, help="data sets for each point of the error curves (default: 50)")
    options = parser.parse_args()
    if options.trials < 1:
        parser.error("--trials must be at least 1")
    require("numpy", "scipy", "matplotlib")

    from bench.paper import experiments, figures, tables

    with fresh_service() as service:
        lab = experiments.Lab(service)
        spectral, vertex, sweep = lab.spectral(), lab.vertex(), lab.sweep(options.trials)
    images = options.out / "images"
    images.mkdir(parents=True, exist_ok=True)
    figures.draw_example(lab, spectral, images / "paper-spectral.png")
    figures.draw_example(lab, vertex, images / "paper-vertex.png")
    figures.draw_sweep(sweep, images / "paper-error.png")
    results = {"examples": tables.examples(lab, [spectral, vertex]), "sweep": tables.sweep(sweep)}
    page = placed((ROOT / "docs/paper.md").read_text(encoding="utf-8"), "paper", results)
    (options.out / "paper.md").write_text(page, encoding="utf-8")
    print(*results.values(), f"Wrote paper.md and three figures in {options.out}.", sep="\n\n")


main()
