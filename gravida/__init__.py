"""Gravida: a microsimulation of pregnancy under maternal nutrition programmes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gravida.errors import GravidaError, GravidaWarning, InputError

if TYPE_CHECKING:
    from gravida.api.calls import simulate, trace
    from gravida.api.run import Run, open_run
    from gravida.spec.run_spec import RunSpec

__version__ = "0.1.0"
__all__ = [
    "GravidaError",
    "GravidaWarning",
    "InputError",
    "Run",
    "RunSpec",
    "open_run",
    "simulate",
    "trace",
]

# Imported on first use, so that `gravida --help` and Dask workers start quickly.
_HOMES = {
    "Run": "api.run",
    "RunSpec": "spec.run_spec",
    "open_run": "api.run",
    "simulate": "api.calls",
    "trace": "api.calls",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gravida' has no attribute '{name}'")
    return getattr(import_module(f"gravida.{_HOMES[name]}"), name)
