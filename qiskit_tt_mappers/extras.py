"""Imports of optional dependencies that say what to install when one is missing."""

import importlib
from types import ModuleType

_EXTRAS = {
    "matplotlib": "plot",
    "qiskit_ibm_runtime": "runtime",
    "qiskit_aer": "runtime",
    "qiskit_fermions": "fermions",
    "tenpy": "mps",
    "distributed": "dask",
    "qiskit_addon_sqd": "sqd",
}


def require(module: str, purpose: str) -> ModuleType:
    """Imports ``module``, or raises an ``ImportError`` that names the way to get it.

    Args:
        module: The module's full name.
        purpose: What needs it, as the subject of a sentence.

    Returns:
        The module.

    Raises:
        ImportError: It is not installed.
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        advice = (
            f'Install the "{_EXTRAS[package]}" extra: run pip install ".[{_EXTRAS[package]}]" '
            "in a clone of qiskit-tt-mappers."
            if package in _EXTRAS
            else f"Run pip install {package}."
        )
        raise ImportError(f"{purpose} needs {package}, which is missing. {advice}") from error
