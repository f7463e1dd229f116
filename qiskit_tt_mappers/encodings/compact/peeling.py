"""The Clifford circuit that frees the face qubits of the compact code, from the boundary inwards.

With the occupations fixed, the face qubits are in a surface-code state. A stabilizer can be reduced
to one of its qubits, at no cost to the others, if they all have one other letter there. Each round
does so for disjoint stabilizers, and the number of rounds grows as the lattice's side. On a
torus, the peeling starts beside the faces that follow from the others.
"""

from collections import defaultdict
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of


def peel(
    stabilizers: Sequence[PauliString], num_vertices: int
) -> tuple[list[Move], dict[int, PauliString]]:
    """The moves, and by face qubit the stabilizer that is left with only that face qubit.

    A stabilizer that follows from the others and the parity is left out.
    """
    width, span = support_of(stabilizers).bit_length(), Span()
    faces = [(s.x >> num_vertices) << width | s.z >> num_vertices for s in stabilizers]
    rows = {k: row for k, row in enumerate(stabilizers) if span.add(faces[k])}
    moves: list[Move] = []
    pivots: dict[int, PauliString] = {}
    while rows:
        users: dict[int, list[int]] = defaultdict(list)
        for k, row in rows.items():
            for qubit, _ in _on_faces(row, num_vertices):
                users[qubit].append(k)
        busy = 0
        for k in list(rows):
            letters = _on_faces(rows[k], num_vertices)
            if (rows[k].support & busy) >> num_vertices:
                continue
            for qubit, letter in letters:
                others = {rows[j].letter(qubit) for j in users[qubit] if j != k and j in rows}
                if len(others) < 2 and letter not in others:
                    busy |= rows[k].support
                    sigma = others.pop() if others else (X if letter == Z else Z)
                    for other, tau in letters:
                        if other != qubit:
                            moves.append(Move(qubit, sigma, other, tau))
                            for j in {*users[qubit], *users[other]} & rows.keys():
                                rows[j] = rows[j].moved(moves[-1])
                            users[qubit] += users[other]
                    pivots[qubit] = rows.pop(k)
                    break
        if not busy:
            raise ValueError("these stabilizers are not those of a surface code with boundaries.")
    return moves, pivots


def _on_faces(row: PauliString, num_vertices: int) -> list[tuple[int, int]]:
    return [(qubit, letter) for qubit, letter in row.letters() if qubit >= num_vertices]
