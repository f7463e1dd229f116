"""The process behind ``qiskit-tt`` and ``python -m qiskit_tt_cli``."""

import gc

from qiskit_tt_cli.main import main

_OBJECTS_PER_COLLECTION = 50_000
"""The imports make 300,000 objects that never die. Python's default walks them too often."""


def launch() -> None:
    """Runs the command, with the garbage collector set for a process that does nothing else."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        main()
    finally:
        gc.freeze()  # Or the interpreter walks them all again on its way out.


if __name__ == "__main__":
    launch()
