"""The command, timed as a user runs it: a fresh process in an empty folder, start-up included."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Timing(NamedTuple):
    seconds: float
    peak_gb: float
    stored_mb: float
    output: bytes


def _watch_memory(pid: int, together: list[int]) -> None:
    """Notes the memory of a process and its children, until it ends."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while True:
            time.sleep(0.25)
            family = [process, *process.children(recursive=True)]
            with suppress(psutil.NoSuchProcess):
                together.append(sum(member.memory_info().rss for member in family))


def timed(*arguments: object) -> Timing:
    command = [sys.executable, "-m", "shorelink", *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        together = [0]
        threading.Thread(target=_watch_memory, args=(process.pid, together), daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status:
            raise RuntimeError(f"{' '.join(command)} failed")
        output.seek(0)
        peak_bytes = max(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), *together)
        stored_bytes = sum(file.stat().st_size for file in Path(folder).glob("*.duckdb"))
        return Timing(seconds, peak_bytes / 1e9, stored_bytes / 1e6, output.read())


def typical(*arguments: object, repeats: int = 5) -> Timing:
    """The run of median time, which leaves out one that had to compile kernels."""
    return sorted(timed(*arguments) for _ in range(repeats))[repeats // 2]
