"""``python -m qiskit_tt_cli``."""

from qiskit_tt_cli.main import main

if __name__ == "__main__":
    main()
