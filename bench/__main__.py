"""Time the service over HTTP beside the NumPy baseline, check that they agree, and print a Markdown table."""

import argparse
import sys

from bench import openblas
from bench.needs import require


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="benchmark", help="those to run, as in docs/performance.md (default: all)")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, one run, and OpenBLAS as it is set up")
    options = parser.parse_args()
    if sys.platform != "linux":
        sys.exit("The benchmarks read the CPU and the service's memory from /proc, so they need Linux.")
    require("numpy", "scipy", "pandas", "threadpoolctl")
    kernel_rates = {} if options.quick else openblas.use_fastest()

    from bench.run import run  # it loads OpenBLAS, which must wait for the choice of kernel

    run(options.names, options.quick, kernel_rates)


main()
