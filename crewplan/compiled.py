"""Numba decorators whose disk cache notices a change in any kernel that a kernel calls."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_INNER: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. It releases the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, without the reference counting that slows hot calls."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Compile a lean kernel that only other kernels call. Without an entry from Python it compiles much sooner."""
    return cast(Function, numba.njit(**_INNER)(function))


def tiny_kernel(function: Function) -> Function:
    """Compile an inner kernel that is always inlined, since passing it tuples of arrays costs more than its work."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    root = _cache_root()
    if root is not None and hasattr(compiled, "enable_caching"):
        # Numba reads this setting once, while it attaches the cache.
        configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / _fingerprint(function.__module__))
        try:
            compiled.enable_caching()
            _recompile_when_damaged(compiled._cache)
        finally:
            numba.config.CACHE_DIR = configured
    return cast(Function, compiled)


def _recompile_when_damaged(disk_cache: Any) -> None:
    """Make a kernel's cache take a file that it cannot read, as a power cut leaves, for a missing one."""
    load = disk_cache.load_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling damaged bytes can raise anything
            disk_cache.flush()
            return None

    disk_cache.load_overload = load_if_whole


@cache
def _cache_root() -> Path | None:
    """The first folder that we can write to; None means compiling in every process."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), user_cache, Path(__file__).parent / "__pycache__"):
        if not folder:
            continue
        root = Path(folder) / "crewplan" / "kernels"
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source and of every module that it takes kernels or array tuples from."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    used = {
        value.__module__
        for value in vars(module).values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    for name in sorted(used - {module_name}):
        if name.startswith("crewplan."):
            digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]
