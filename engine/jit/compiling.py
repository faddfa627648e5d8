"""How kernels are compiled: by numba, with one notice and a working Ctrl-C."""

import gc
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, TypeVar, cast, overload

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from chromabet.engine import context
from chromabet.engine.jit.caching import KernelCache
from chromabet.engine.parallel import Stop

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile a function on its first call and keep it on disk. Options are those of `numba.njit`.

    It runs without the GIL, checks no index, and divides by zero as numpy does.
    """
    if function is None:
        return partial(kernel, **options)
    compiled = _Kernel(function, targetoptions=_OPTIONS | options)
    # Numba raises RuntimeError when it finds no writable folder; then each process compiles anew.
    with suppress(RuntimeError, OSError):
        compiled._cache = KernelCache(function)
    return compiled


def inlined(function: Function) -> Function:
    """A part of a kernel, merged into its callers. It cannot allocate, and Python cannot call it.

    It costs less to compile than a kernel, keeps no reference counts, and may take and return `Lanes`.
    """
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, _Part(function, targetoptions=options, pipeline_class=_PartCompiler))


@intrinsic
def stopped(_: Any, stop: Any) -> Any:
    """In a kernel, `stopped(stop)` reads a job's flag afresh; `stop[0]` could be moved out of a loop."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        flag = target.make_array(stop)(target, builder, values[0]).data
        return builder.trunc(builder.load_atomic(flag, "monotonic", 1), ir.IntType(1))

    return types.boolean(stop), generate


_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile anew for each constant argument, even for a counter that merely starts at 0.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Kernel(_Dispatcher):
    def compile(self, signature: Any) -> Any:
        with (
            _interrupt_as_flag() as stop,
            global_compiler_lock,
            self._taking_turns(signature, stop),
            _without_collections(),
            event.install_listener("numba:run_pass", _PassListener(stop)),
        ):
            return super().compile(signature)

    def _taking_turns(self, signature: Any, stop: Stop) -> AbstractContextManager[None]:
        if not isinstance(self._cache, KernelCache):
            return nullcontext()
        return self._cache.taking_turns(signature, self.targetctx, lambda: stop[0])


class _Part(_Dispatcher):
    def __call__(self, *arguments: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} can be called only from a kernel")

    def add_overload(self, compiled: Any) -> None:
        # Callers look a function up by its entry point. A part has none, so its description stands in.
        self.targetctx.insert_user_function(compiled.fndesc, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=compiled.fndesc)


class _PartCompiler(Compiler):
    """Leaves a part as plain LLVM code, which is optimized and turned into machine code once, in its kernel."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _PartLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PassListener(event.Listener):
    """Hears each pass of the compiler, and so nothing when a kernel comes from the cache."""

    announced = False

    def __init__(self, stop: Stop) -> None:
        self.stop = stop

    def on_start(self, _: Any) -> None:
        if self.stop[0]:
            raise KeyboardInterrupt
        if not _PassListener.announced:
            _PassListener.announced = True
            log.info("Compiling for this processor. It takes some seconds, and later runs reuse the result.")

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def _interrupt_as_flag() -> Iterator[Stop]:
    """Hold Ctrl-C back until a safe moment: raised in one of LLVM's callbacks, it would be swallowed."""
    if (stop := context.stop.get()) is not None:
        yield stop
        return
    pressed = np.zeros(1, np.bool_)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda *_: pressed.fill(True))
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed[0]:
        raise KeyboardInterrupt


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes so many objects that the garbage collector would add a tenth to its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
