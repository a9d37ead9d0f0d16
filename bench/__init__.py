"""Measurements through the running service: speed (bench), accuracy (bench.accuracy) and the paper (bench.paper)."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
