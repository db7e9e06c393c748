import gc
import subprocess
import sys

import pytest
from numba.core.dispatcher import Dispatcher

from shorelink.core.reliability.rehearsal import rehearse_booking, rehearse_drawing
from shorelink.flows.runner import Runner

KERNELS = """
from shorelink.cli.compiling import watch_compiling
from shorelink.core.compiled import entry, part

@part
def square(x):
    return x * x

@entry
def hypotenuse2(x, y):
    return square(x) + square(y)

watch_compiling()
print(hypotenuse2(3.0, 4.0), hypotenuse2(3, 4))
"""

PRODUCT_AND_SUM = """
from {module} import entry, part

@part
def product(x, y):
    return x * y

@entry
def fusable(x, y, z):
    return product(x, y) + z

print(fusable(0.1, 10.0, -1.0))
"""


def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    command = [sys.executable, "-c", "import kernels"]
    first, second = (subprocess.run(command, cwd=tmp_path, capture_output=True, text=True) for _ in range(2))
    assert first.stdout == second.stdout == "25.0 25\n"
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")


@pytest.mark.parametrize("module", ["shorelink.core.compiled", "shorelink.core.reliability.compiled"])
def test_a_product_is_rounded_before_it_is_added(module, tmp_path):
    """Which ones a compiler fuses depends on the order of compiling, and so would the hashes of tables."""
    (tmp_path / "kernels.py").write_text(PRODUCT_AND_SUM.format(module=module))
    printed = subprocess.check_output([sys.executable, "-c", "import kernels"], cwd=tmp_path)
    assert float(printed) == 0.1 * 10.0 - 1.0 == 0


def test_the_rehearsal_compiles_the_very_kernels_that_a_study_needs(small_case):
    def signatures():
        kernels = (found for found in gc.get_objects() if issubclass(type(found), Dispatcher))
        return {
            kernel.__name__: len(kernel.signatures)
            for kernel in kernels
            if ".reliability." in kernel.__module__
        }

    Runner().assess(small_case(), "reliability")
    needed = signatures()
    rehearse_drawing()
    rehearse_booking()
    assert signatures() == needed and needed["_book_all"] == 1
