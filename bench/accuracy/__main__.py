"""Score the service on real networks, over HTTP and beside its peers, and print Markdown tables."""

import argparse
import os
import sys

from bench import ROOT
from bench.needs import require
from bench.pages import placed
from bench.service import ServiceError, fresh_service


def main() -> None:
    require("numpy", "scipy")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the matrices are small, and the baselines' cache keys hold every bit

    from bench.accuracy.lab import Lab
    from bench.accuracy.networks import NETWORKS
    from bench.accuracy.tables import TABLES
    from bench.inputs import Skipped

    parser = argparse.ArgumentParser(prog="python3 -m bench.accuracy", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(TABLES)} (default: all)")
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=list(NETWORKS), help="default: all")
    parser.add_argument("--quick", action="store_true", help="one small simulated network in place of each real one")
    parser.add_argument("--write", action="store_true", help="put each table where a page in docs/ names it")
    options = parser.parse_args()
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"no table is called {', '.join(unknown)}; choose from {', '.join(TABLES)}")
    if options.write and (options.quick or options.networks != list(NETWORKS)):
        parser.error("--write needs all the real networks")

    results, failed = {}, []
    with fresh_service() as service:
        lab = Lab(service, options.networks, options.quick)
        print(f"graphpsd {service.build_info()['version']}")
        for name in options.tables or TABLES:
            try:
                results[name] = TABLES[name](lab)
                print(f"\n## {name}\n\n{results[name]}", flush=True)
            except (ServiceError, Skipped) as reason:
                failed.append(f"FAILED {name}: {reason}")
    if options.write:
        for page in (ROOT / "docs").glob("*.md"):
            page.write_text(placed(page.read_text(encoding="utf-8"), "accuracy", results), encoding="utf-8")
    if failed:
        sys.exit("\n".join(failed))


main()
