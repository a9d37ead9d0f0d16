"""The first release, as a baseline for what has since been made faster."""

import subprocess
from contextlib import AbstractContextManager

from bench import ROOT
from bench.inputs import Skipped
from bench.service import Service, fresh_service

RELEASE = "5c317ce"


def released_service(quick: bool) -> AbstractContextManager[Service]:
    """A quick run spares building the release, and takes this version in its place."""
    if quick:
        return fresh_service()
    binary = f"bin/graphpsd-{RELEASE}"
    if subprocess.run(["make", "-s", binary], cwd=ROOT, capture_output=True, check=False).returncode != 0:
        raise Skipped(f"release {RELEASE} could not be built from the git history")
    return fresh_service(binary=str(ROOT / binary))
