"""How much does dynamic bus routing gain, and how good must the demand forecast be?

The names in `__all__` are the whole Python API. Every sub-package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fleetsweep.planning.api import Outcome, Plan, plan_fleet, replay

__all__ = ["Outcome", "Plan", "plan_fleet", "replay"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that steps which solve nothing do not import the solvers.
    if name in __all__:
        return getattr(import_module("fleetsweep.planning.api"), name)
    raise AttributeError(f"module 'fleetsweep' has no attribute {name!r}")
