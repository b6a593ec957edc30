"""The one decorator for compiled kernels, and their cache on disk.

Numba's own cache goes stale when a kernel's callee changes in another file, and needs a writable install. Ours lives
in the user's cache folder, under a digest of the kernel's module and of the compiled modules that it imports.
Importing this module imports numba, which takes 0.4 s: keep it off the paths of quick commands.
"""

import contextlib
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.core.runtime import rtsys

from satorbit.core.cache_folder import cache_folder
from satorbit.core.errors import note

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from satorbit\.([\w.]+) import", re.MULTILINE)
# Fused multiply-adds and reciprocals only: the sums keep their order, so results do not depend on the batch.
_OPTIONS = {"error_model": "numpy", "nogil": True, "fastmath": {"contract", "arcp", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile at first call. Division by zero gives inf, as in NumPy, so that loops can be vectorised."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(RuntimeError):  # Nowhere to write: compile in every run.
            dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """For scalar helpers of a kernel's inner loop, which a call would keep from being vectorised."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@functools.cache
def _digest(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    digest = hashlib.sha256((numba.__version__ + text).encode())
    for module in _IMPORT.findall(text):
        imported = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
        if imported.is_file() and _is_compiled_in(imported):
            digest.update(_digest(imported).encode())
    return digest.hexdigest()[:16]


def _is_compiled_in(path: Path) -> bool:
    """Whether a module's code or numbers can end up inside a kernel that imports it."""
    return path.name in ("constants.py", "compiled.py") or "core.compiled import" in path.read_text(encoding="utf-8")


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], source: str, folder: Path) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno
        self._stamp = _digest(Path(source))
        self._folder = folder / f"{function.__module__}-{self._stamp}"

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator | None":
        folder = cache_folder("kernels")
        return cls(function, source, folder) if folder and Path(source).is_file() else None

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Implementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that cannot fail a run: a spoiled entry is compiled again, and a full disk is passed over."""

    _impl_class = _Implementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba's own method first imports its whole compiler, 0.4 s, where machine code needs only the runtime.
            rtsys.initialize(context)
            compiled = self._load_overload(signature, context)
        except Exception:
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


@functools.cache
def _announce_compilation() -> None:
    note("Compiling for this machine. This happens once, and takes up to a minute.")
