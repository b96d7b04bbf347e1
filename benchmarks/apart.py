"""Running a piece of work in a new process, and watching the memory of all that it starts."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from os import getpid

import psutil


def apart(work, *arguments):
    """Its result, and the peak in MB of its resident memory and its children's together."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        process = psutil.Process(pool.submit(getpid).result())
        future, peak = pool.submit(work, *arguments), 0
        while not wait([future], 0.1).done:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
        return future.result(), peak / 1e6
