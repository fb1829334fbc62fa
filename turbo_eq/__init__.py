"""Turbo equalization with the soft-in soft-out DFE and BiDFE of Jeong and Moon."""

from importlib import import_module
from typing import Any

from .version import __version__

# Imported on first use, so that the command line starts without loading Numba.
_HOMES = {
    "ConvolutionalCode": "code",
    "Link": "link",
    "Receiver": "receiver",
    "SCHEMES": "schemes",
    "StopRule": "experiments.stopping",
    "count_errors": "simulation",
    "equalize": "equalizers",
    "load_results": "experiments.store",
    "noise_variance": "channel",
    "read_channel": "reading",
    "read_samples": "reading",
    "sweep": "experiments.sweeps",
    "trace": "simulation",
    "turbo_decode": "turbo",
}
_MODULES = ("analysis", "combiner", "exit", "filters", "llr")

__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_MODULES])
