"""Compiles step-by-step kernels on first use."""

import hashlib
import logging
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import codegen, compiler

F = TypeVar("F", bound=Callable[..., Any])


class Compiler:
    """Decorators that share a set of numba's options."""

    def __init__(self, *, allocates: bool = True, **options: Any) -> None:
        """Kernels that allocate nothing need no reference counts, which cost more than their arithmetic.

        `_nrt` and the compilers below use what is private to numba, so `pyproject.toml` bounds its version.
        """
        self._options = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates, **options}

    def entry(self, function: F) -> F:
        """A kernel that Python may call. Its machine code is kept on disk.

        numba watches only the kernel's own file, and would keep old code after a part in another file has
        changed. It names the cache after the function, so that name carries a digest of all that it imports.
        """
        function.__qualname__ += f"_{_digest(function.__module__)}"
        return cast(
            F, numba.njit(cache=True, nogil=True, pipeline_class=_EntryCompiler, **self._options)(function)
        )

    def part(self, function: F) -> F:
        """A kernel that only kernels may call. It compiles several times faster."""
        options = self._options | {"no_cpython_wrapper": True, "pipeline_class": _PartCompiler}
        return cast(F, numba.njit(**options)(function))


class _EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    """Logs its start and its end. A kernel that is found on disk never comes here."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        log, where = logging.getLogger(__name__), {"kernel_module": function.__module__}
        log.info("compiling %s", function.__name__, extra=where)
        result = super().compile_extra(function)
        log.info("compiled %s", function.__name__, extra=where)
        return result


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into a caller's."""

    def _optimize_functions(self, module: object) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    """Leaves optimising and machine code to the entry. numba would do both again at each level of calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # numba finds a function by its machine code, for which any built-in of its own can stand.
        handle = object().__sizeof__
        result.target_context.insert_user_function(handle, result.fndesc, [result.library])
        return result._replace(entry_point=handle)


@cache
def _digest(module: str) -> str:
    source = Path(str(sys.modules[module].__file__)).read_text("utf-8")
    imported = re.findall(r"^from (shorelink\.[\w.]+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:12]


def record(fields: type) -> np.dtype[np.void]:
    """The numpy record with a class's `int` and `float` fields, which kernels reach as attributes."""
    return np.dtype([(name, "i8" if kind is int else "f8") for name, kind in fields.__annotations__.items()])


kernel = Compiler().entry
_STEPPING = Compiler(allocates=False)
entry, part = _STEPPING.entry, _STEPPING.part
"""For kernels that allocate nothing. No `fastmath`: which products it fuses with sums, and so the last digits of
a result, depends on the order in which kernels that share a part were compiled."""
