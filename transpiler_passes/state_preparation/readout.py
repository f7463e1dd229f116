"""Spending a few gates on a last frame in which an energy needs fewer shots.

Shots follow the Pauli weight of the large terms that change occupations, so those are made lighter
by moves that preserve Fock states.
"""

from collections.abc import Callable, Sequence

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import in_unit, weight_unit
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.encodings.encoding import Encoding
from transpiler_passes.state_preparation.shots import MAX_MODES, ShotModel

Strings = dict[int, PauliString]
"""The string of each term that can have a value, by the term's number."""

_MAX_TERMS = 700
"""The largest terms, which alone are priced. The model's cost grows with their square."""
_SHORTLIST = 12
"""Moves whose shots are estimated, best weight first. More find better ones, and take longer."""
_GOOD_ENOUGH = 1.25
"""Estimated shots over Jordan-Wigner's, below which no gate is spent."""
_WORTH_A_GATE = 0.98
"""A move must bring the price down to this share. Nearer to 1, more gates buy fewer shots."""
_GATES_PER_MOVE = 10
"""With a Hamiltonian, one move is allowed for this many gates of the circuit."""
_LEAST_ALLOWANCE = 3
"""But a short circuit may have this many."""
_MOST_ALLOWANCE = 12
"""And none may have more than this, since later moves gain little."""
_GATES_PER_BLIND_MOVE = 40
"""Without a Hamiltonian the gain is a guess, and so is worth less noise."""
_MOST_BLIND_MOVES = 3
"""The most moves without a Hamiltonian."""
_DIGITS = 9
"""Prices are compared to this many digits, so that rounding does not break their ties."""


def readout_moves(
    ansatz: FermionicAnsatz,
    encoding: Encoding,
    graph: DeviceGraph,
    gates: int,
    hamiltonian: Sequence[Term] | None,
) -> list[Move]:
    """Moves on the graph's qubits, to follow that many gates. The other qubits are constant.

    With a Hamiltonian, up to a tenth more gates go where an estimate of its shots says. Without,
    the generators stand in for its terms, and up to three gates go to making those lighter.
    """
    if hamiltonian:
        terms = list(in_unit(hamiltonian, weight_unit(hamiltonian)))
    else:
        terms = [Term(term.mask, 1.0) for row in ansatz.terms for term in row]
    largest = np.argsort([-abs(term.weight) for term in terms], kind="stable")[:_MAX_TERMS]
    terms = [terms[k] for k in sorted(largest)]
    varying = (1 << graph.num_qubits) - 1
    strings = {
        k: PauliString(image.x, image.z & varying)
        for k, image in enumerate(hermitian_images(encoding, [term.mask for term in terms]))
        if not image.x & ~varying  # A term that flips a constant qubit has the value 0.
    }
    # Diagonal terms are all measured together, whatever their strings.
    sizes = np.array([abs(terms[k].weight) if string.x else 0.0 for k, string in strings.items()])
    if not sizes.any() or graph.num_qubits < 2:
        return []
    if hamiltonian and ansatz.num_modes <= MAX_MODES:
        model = ShotModel(ansatz, terms)
        return _descend(
            strings,
            sizes,
            graph,
            most_moves=min(_MOST_ALLOWANCE, max(_LEAST_ALLOWANCE, gates // _GATES_PER_MOVE)),
            price=model.shots,
            low_enough=_GOOD_ENOUGH * model.jordan_wigner,
            shortlist=_SHORTLIST,
        )

    def pauli_weight(trial: Strings) -> float:
        return float(sizes @ [string.support.bit_count() for string in trial.values()])

    return _descend(
        strings,
        sizes,
        graph,
        most_moves=min(_MOST_BLIND_MOVES, gates // _GATES_PER_BLIND_MOVE),
        price=pauli_weight,
        low_enough=0,
        shortlist=1,
    )


def _descend(
    strings: Strings,
    sizes: Array,
    graph: DeviceGraph,
    *,
    most_moves: int,
    price: Callable[[Strings], float],
    low_enough: float,
    shortlist: int,
) -> list[Move]:
    """Takes the move with the lowest price, among those that save most weight, while it pays."""
    # A move with Z on its control keeps bit strings bit strings. C(Z, Z) has no direction.
    options = [Move(a, Z, b, Z) for a, b in graph.couplers]
    for a, b in graph.couplers:
        options += [Move(a, Z, b, X), Move(a, Z, b, Y), Move(b, Z, a, X), Move(b, Z, a, Y)]
    moves: list[Move] = []
    while len(moves) < most_moves:
        current = price(strings)
        if current <= low_enough:
            break
        qubits = range(graph.num_qubits)
        letters = np.array([[string.letter(q) for string in strings.values()] for q in qubits])
        options.sort(key=lambda move: (_weight_change(move, letters, sizes), move))
        trials = {
            move: {k: string.moved(move) for k, string in strings.items()}
            for move in options[:shortlist]
        }
        share, best = min(
            (round(price(trial) / current, _DIGITS), move) for move, trial in trials.items()
        )
        if share > _WORTH_A_GATE:
            break
        moves.append(best)
        strings = trials[best]
    return moves


def _weight_change(move: Move, letters: Array, sizes: Array) -> float:
    """What the move adds to Σ size × Pauli weight. ``letters`` has shape (qubits, strings)."""
    a = letters[move.a]
    b = letters[move.b]
    # A letter that anticommutes with the move's on one qubit puts the move's other on the other.
    new_a = np.where((b != 0) & (b != move.tau), a ^ move.sigma, a)
    new_b = np.where((a != 0) & (a != move.sigma), b ^ move.tau, b)
    change = np.sign(new_a) + np.sign(new_b) - np.sign(a) - np.sign(b)
    return round(float(sizes @ change), _DIGITS)
