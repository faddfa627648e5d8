"""Find the genes that hold a disease network together.

The names in `__all__` are the public API; the subpackages are internal. Each name is imported
at first use, from where `__init__.pyi` says, so that a command pays only for what it runs.
"""

import lazy_loader

from chromabet.engine.mpi.joining import join_early as _join_early

_join_early()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
