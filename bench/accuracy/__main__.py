"""Score the service on real networks, over HTTP and beside its peers, and print Markdown tables."""

import argparse
import os
import sys

from bench.needs import require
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
    options = parser.parse_args()
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"no table is called {', '.join(unknown)}; choose from {', '.join(TABLES)}")

    failed = []
    with fresh_service() as service:
        lab = Lab(service, options.networks, options.quick)
        print(f"graphpsd {service.build_info()['version']}")
        for name in options.tables or TABLES:
            try:
                print(f"\n## {name}\n\n{TABLES[name](lab)}", flush=True)
            except (ServiceError, Skipped) as reason:
                failed.append(f"FAILED {name}: {reason}")
    if failed:
        sys.exit("\n".join(failed))


main()
