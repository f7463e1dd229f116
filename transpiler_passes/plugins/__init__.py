"""Entry points. Qiskit imports them on every ``transpile``, so they import the rest on use."""
