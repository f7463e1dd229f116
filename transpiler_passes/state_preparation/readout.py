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
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.encodings.encoding import Encoding
from transpiler_passes.state_preparation.shots import MAX_MODES, ShotModel

Strings = dict[int, PauliString]
_MAX_TERMS = 700
"""The largest terms, which alone are priced. The model's cost grows with their square."""
_SHORTLIST = 12
"""Moves whose shots are estimated, best weight first. More find better ones, and take longer."""
_GOOD_ENOUGH = 1.25
"""Estimated shots over Jordan-Wigner's, below which no gate is spent."""
_WORTH_A_GATE = 0.98
"""A move must bring the price down to this share. Nearer to 1, more gates buy fewer shots."""
_GATES_PER_MOVE, _BUDGET = 10, (3, 12)
"""With a Hamiltonian: the circuit's gates that allow one more, and bounds on that allowance."""
_GATES_PER_BLIND_MOVE, _BLIND_BUDGET = 40, 3
"""The same without one, where the gain is a guess and so is worth less noise."""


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
    terms = hamiltonian or [Term(term.mask, 1.0) for row in ansatz.terms for term in row]
    largest = np.argsort([-abs(term.weight) for term in terms], kind="stable")[:_MAX_TERMS]
    terms, rank = [terms[k] for k in sorted(largest)], graph.num_qubits
    images = enumerate(hermitian_images(encoding, [term.mask for term in terms]))
    strings = {k: PauliString(s.x, s.z % (1 << rank)) for k, s in images if not s.x >> rank}
    sizes = np.array([abs(terms[k].weight) * (string.x != 0) for k, string in strings.items()])
    if not sizes.any() or rank < 2:
        return []
    if hamiltonian and ansatz.num_modes <= MAX_MODES:
        model, budget = ShotModel(ansatz, terms), int(np.clip(gates // _GATES_PER_MOVE, *_BUDGET))
        return _descend(
            strings,
            sizes,
            graph,
            budget,
            model.shots,
            _GOOD_ENOUGH * model.jordan_wigner,
            _SHORTLIST,
        )

    def weight(trial: Strings) -> float:
        return float(sizes @ [string.support.bit_count() for string in trial.values()])

    budget = min(_BLIND_BUDGET, gates // _GATES_PER_BLIND_MOVE)
    return _descend(strings, sizes, graph, budget, weight, 0, 1)


def _descend(
    strings: Strings,
    sizes: Array,
    graph: DeviceGraph,
    budget: int,
    price: Callable[[Strings], float],
    enough: float,
    shortlist: int,
) -> list[Move]:
    pairs = [pair for a, b in graph.couplers for pair in ((a, b), (b, a))]
    options = [Move(a, Z, b, tau) for a, b in pairs for tau in (X, Y, Z) if tau != Z or a < b]
    moves: list[Move] = []
    while len(moves) < budget and (current := price(strings)) > enough:
        letters = np.array(
            [[s.letter(q) for s in strings.values()] for q in range(graph.num_qubits)]
        )
        ranked = sorted((_weight_change(move, letters, sizes), move) for move in options)[
            :shortlist
        ]
        trials = {move: {k: s.moved(move) for k, s in strings.items()} for _, move in ranked}
        lowest, move = min(
            (round(price(trial) / current, 9), move) for move, trial in trials.items()
        )
        if lowest > _WORTH_A_GATE:
            break
        moves.append(move)
        strings = trials[move]
    return moves


def _weight_change(move: Move, letters: Array, sizes: Array) -> float:
    a, b = letters[move.a], letters[move.b]
    new_a = a ^ move.sigma * ((b != 0) & (b != move.tau))
    new_b = b ^ move.tau * ((a != 0) & (a != move.sigma))
    return round(float(sizes @ (np.sign(new_a) + np.sign(new_b) - np.sign(a) - np.sign(b))), 9)
