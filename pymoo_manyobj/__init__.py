"""Many-objective optimisation for pymoo. The names in `__init__.pyi` are the whole public interface."""

import lazy_loader

from .storage.legacy import resolve_old_modules

# Names load at first use, so `--help` needs no NumPy and an algorithm needs no matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

resolve_old_modules()
