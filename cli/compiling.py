"""Says that a command is compiling, and shares that work between two cores."""

import logging
import subprocess
import sys

from shorelink.cli.options import note

_LOAD_FLOW = "shorelink.core.grid.time_stepping"
_BOOKING = "import gc; gc.disable(); import shorelink.core.reliability.rehearsal as r; r.rehearse_booking()"


class _Watcher(logging.Handler):
    """A study's large kernels are the load flow and then the faults. numba compiles one at a time, so another process
    compiles most of the faults' while this one compiles the load flow and the rest."""

    told = False
    other: subprocess.Popen[bytes] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if not self.told:
            self.told = True
            note("compiling for this machine: each part of the code, once")
        if vars(record)["kernel_module"] != _LOAD_FLOW:
            return
        if self.other:
            from shorelink.core.reliability.rehearsal import rehearse_drawing

            rehearse_drawing()
            self.other.wait()
        else:
            # If it fails, this process compiles them in its turn, and meets the same error.
            quiet = subprocess.DEVNULL
            self.other = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOKING], stdin=quiet, stdout=quiet, stderr=quiet
            )


def watch_compiling() -> None:
    """`core.compiled` logs the start and the end of each kernel's compiling."""
    logger = logging.getLogger("shorelink.core.compiled")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Watcher())
    logger.propagate = False
