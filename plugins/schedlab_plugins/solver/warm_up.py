"""The base of the solvers that use kernels."""

import sys
from importlib import import_module
from typing import ClassVar

from schedlab.extension.loading import loading_long_lived


class Compiled:
    default_seconds: ClassVar[float] = 2.0
    leaves_ties: ClassVar[bool] = True
    takes_routes: ClassVar[bool] = True
    modules: ClassVar[tuple[str, ...]] = ("schedlab.kernels.engine",)
    """What `solve` imports. The kernels in them are loaded or compiled when a model first needs them."""

    def prepare(self) -> None:
        for name in self.modules:
            if name not in sys.modules:
                with loading_long_lived():
                    import_module(name)
