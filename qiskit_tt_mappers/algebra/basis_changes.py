"""Moves and changes of basis as Qiskit gates."""

from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra.strings import Move, X, Y, Z

# The gate that turns a letter into Z or into X, and the gate that turns it back.
_GATES = {(X, Z): ("h", "h"), (Y, Z): ("sx", "sxdg"), (Y, X): ("sdg", "s"), (Z, X): ("h", "h")}


def change_basis(
    circuit: QuantumCircuit, qubit: int, letter: int, to: int = Z, *, undo: bool = False
) -> None:
    """Appends the gate that turns +letter into +Z or +X, or its inverse.

    Args:
        circuit: The circuit to extend.
        qubit: The qubit.
        letter: ``X``, ``Y`` or ``Z``.
        to: ``Z`` or ``X``.
        undo: Whether to append the inverse.
    """
    if letter != to:
        getattr(circuit, _GATES[letter, to][undo])(qubit)


def append_move(circuit: QuantumCircuit, move: Move) -> None:
    """Appends C(σ, τ), exactly, as one CNOT between changes of basis.

    Args:
        circuit: The circuit to extend.
        move: The move.
    """
    for undo in (False, True):
        change_basis(circuit, move.a, move.sigma, Z, undo=undo)
        change_basis(circuit, move.b, move.tau, X, undo=undo)
        if not undo:
            circuit.cx(move.a, move.b)
