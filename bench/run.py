"""Run the benchmarks, and print each row as it is measured."""

import os
import platform
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import openblas
from bench.agree import Disagreement
from bench.inputs import Skipped
from bench.rows import dense, estimation, files, gaps, history, reconstruction, spectral, vertex
from bench.service import ServiceError, fresh_service
from bench.table import HEADER, Row

BENCHMARKS: dict[str, Callable[[bool], Iterator[Row]]] = {
    "dgemm": dense.dgemm,
    "eigen": dense.eigen,
    "design": spectral.design,
    "printed": spectral.printed,
    "smooth": estimation.smooth,
    "ls": estimation.least_squares,
    "gaps": gaps.gaps,
    "vertex": vertex.design,
    "smooth-design": vertex.smooth_design,
    "million": vertex.million,
    "ten-million": vertex.ten_million,
    "small-world": vertex.small_world,
    "reconstruction": reconstruction.small_world,
    "ca-grqc": vertex.collaboration,
    "wide-csv": files.wide,
    "long-csv": files.long,
    "history": history.long_history,
    "wide-history": history.wide_history,
    "history-scaling": history.scaling,
    "snapshot": history.one_snapshot,
    "minnesota": spectral.minnesota,
}


def _cpu() -> str:
    fields = dict(re.findall(r"^(.+?)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    if "model name" not in fields:
        return platform.machine()
    return f"{fields['model name']} (family {fields.get('cpu family', '?')}, model {fields.get('model', '?')})"


def _print_setting(kernel_rates: dict[str, float], quick: bool) -> None:
    with fresh_service() as service:
        build = service.build_info()
    print(f"- CPU: {_cpu()}, {len(os.sched_getaffinity(0))} cores; load {os.getloadavg()[0]:.1f} at the start.")
    print(f"- graphpsd {build['version']}, {build['go_version']}, kernel {build['kernel']}.")
    print(f"- {openblas.describe()}.")
    if quick:
        print("- A quick run: it checks the answers, and its times mean nothing.")
    else:
        print("- Kernels tried, in GFLOP/s on one thread: " + ", ".join(f"{k} {r:.0f}" for k, r in kernel_rates.items()) + ".")


def run(names: list[str], quick: bool, kernel_rates: dict[str, float]) -> None:
    """A wrong answer fails the run. A missed target does not, since times depend on the machine."""
    if unknown := [name for name in names if name not in BENCHMARKS]:
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {' '.join(BENCHMARKS)}")
    _print_setting(kernel_rates, quick)
    print("\n" + HEADER, flush=True)
    skipped, failed = [], []
    for name in names or BENCHMARKS:
        try:
            for row in BENCHMARKS[name](quick):
                print(row.format(with_target=not quick), flush=True)
        except Skipped as reason:
            skipped.append(f"Skipped {name}: {reason}.")
        except (Disagreement, ServiceError) as reason:
            failed.append(f"FAILED {name}: {reason}")
    if skipped:
        print("", *skipped, sep="\n")
    if failed:
        sys.exit("\n".join(failed))
