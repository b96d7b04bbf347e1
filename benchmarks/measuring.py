"""What the benchmarks share: timing, percentiles, a scratch data folder and the report."""

import os
import platform
import tempfile
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from time import perf_counter


def timed(work):
    """The seconds that `work()` takes."""
    began = perf_counter()
    work()
    return perf_counter() - began


def percentile(samples, percent):
    """By nearest rank: always a value that was measured."""
    return sorted(samples)[ceil(len(samples) * percent / 100) - 1]


@contextmanager
def scratch_home():
    """A temporary data folder, for this process and those it starts."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["CS_DESK_HOME"] = folder
        os.environ.pop("CS_DESK_DB", None)
        yield Path(folder)


def machine():
    system = f"{platform.system()} {platform.machine()}"
    return f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}"


def report(name, value, unit, most=None):
    """Print one figure, against its target if it has one. Returns whether that is met."""
    met = most is None or value <= most
    verdict = "" if most is None else f"  target {most:g} {unit}: {'met' if met else 'MISSED'}"
    print(f"{name:<58}{value:>10,.2f} {unit:<3}{verdict}".rstrip(), flush=True)
    return met
