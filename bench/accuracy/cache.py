"""Keeps the baselines' results under bin/, so that a rerun costs only the service's time."""

import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numpy as np
import scipy

from bench import ROOT

FOLDER = ROOT / "bin/accuracy-cache"

P = ParamSpec("P")
T = TypeVar("T")


def _identity(argument: object) -> object:
    """Pickles of equal arrays differ with their layout and history, so take their content."""
    if isinstance(argument, np.ndarray):
        return argument.shape, argument.dtype.str, hashlib.sha256(argument.tobytes()).hexdigest()
    if isinstance(argument, (list, tuple)):
        return [_identity(item) for item in argument]
    if argument is None or isinstance(argument, (int, float, str)):
        return argument
    raise TypeError(f"cannot make a cache key of a {type(argument).__name__}; pass arrays, numbers, text or lists")


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """The key is the arguments, the libraries' versions, and the source of the function's file and of all baselines."""

    @wraps(function)
    def lookup(*args: P.args, **options: P.kwargs) -> T:
        sources = [Path(inspect.getfile(function)), *sorted((ROOT / "bench/baseline").glob("*.py"))]
        key = [np.__version__, scipy.__version__, args, sorted(options.items()), [s.read_text() for s in sources]]
        file = FOLDER / f"{function.__name__}-{hashlib.sha256(repr(_identity(key)).encode()).hexdigest()}"
        if not file.exists():
            FOLDER.mkdir(parents=True, exist_ok=True)
            partial = file.with_suffix(f".{os.getpid()}")  # an interrupted run leaves no half-written result
            partial.write_bytes(pickle.dumps(function(*args, **options)))
            partial.replace(file)
        return cast(T, pickle.loads(file.read_bytes()))

    return lookup
