"""An estimate of the shots that an energy needs under any mapping."""

import math
from collections.abc import Sequence

import numpy as np
import rustworkx as rx
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import amplitudes_of, by_flip
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.encodings.tree import TernaryTree
from transpiler_passes.steps.rotations import mapped_generators

MAX_MODES = 64
_MAX_DETERMINANTS = 256
"""The largest determinants, which stand for the state. More give truer covariances, slowly."""
_TYPICAL_ANGLE = 0.05
"""What stands in for a symbolic angle: about a molecule's larger double amplitudes."""


class ShotModel:
    """The covariances of some terms in an ansatz's state, cut to its largest determinants.

    They do not depend on the mapping, which only decides what can be measured together.
    """

    def __init__(self, ansatz: FermionicAnsatz, terms: Sequence[Term]) -> None:
        encoding = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
        states, vector = np.array([mask_of(ansatz.occupied)], np.uint64), np.ones(1, complex)
        for row, angle in zip(
            mapped_generators(ansatz.terms, encoding), ansatz.angles, strict=True
        ):
            for flip, group in by_flip(row).items():
                field = amplitudes_of(group, states) * (
                    angle if isinstance(angle, float) else _TYPICAL_ANGLE
                )
                parts = [
                    np.cos(abs(field)) * vector,
                    -1j * field * np.sinc(abs(field) / math.pi) * vector,
                ]
                states, vector = _largest(
                    np.concatenate([states, states ^ np.uint64(flip)]), np.concatenate(parts)
                )
        images = mapped_generators([terms], encoding)[0]
        reached = np.concatenate([states, *(states ^ np.uint64(string.x) for string, _ in images)])
        values = np.concatenate(
            [vector, *(amplitudes_of([entry], states) * vector for entry in images)]
        )
        rows = np.arange(len(images) + 1).repeat(len(states))
        pushed = scipy.sparse.csr_matrix(
            (values, (rows, np.unique(reached, return_inverse=True)[1]))
        )
        overlaps = (pushed.conj() @ pushed.T).toarray().real
        self._covariance = overlaps[1:, 1:] - np.outer(overlaps[0, 1:], overlaps[0, 1:])
        self.jordan_wigner = self.shots(dict(enumerate(string for string, _ in images)))

    def shots(self, strings: dict[int, PauliString]) -> float:
        """(Σ standard deviations)² if term k has ``strings[k]``, grouped as by Qiskit."""
        distinct = {key: k for k, key in enumerate(dict.fromkeys(s[:2] for s in strings.values()))}
        x, z = np.array(list(distinct), np.uint64).T
        clashes = np.triu((x[:, None] & z) ^ (z[:, None] & x) != 0)
        graph: rx.PyGraph = rx.PyGraph()
        graph.add_nodes_from(range(len(distinct)))
        graph.add_edges_from_no_data(
            list(zip(*(part.tolist() for part in clashes.nonzero()), strict=True))
        )
        colours = rx.graph_greedy_color(graph)
        groups, terms = (
            np.array([colours[distinct[s[:2]]] for s in strings.values()]),
            np.array(list(strings)),
        )
        variances = [
            self._covariance[np.ix_(*[terms[groups == g]] * 2)].sum() for g in np.unique(groups)
        ]
        return float(np.sqrt(np.maximum(variances, 0)).sum() ** 2)


def _largest(states: Array, values: Array) -> tuple[Array, Array]:
    distinct, place = np.unique(states, return_inverse=True)
    sums = np.bincount(place, values.real) + 1j * np.bincount(place, values.imag)
    kept = np.argsort(-abs(sums).round(12), kind="stable")[
        : min(_MAX_DETERMINANTS, np.count_nonzero(sums))
    ]
    return distinct[kept], sums[kept] / np.linalg.norm(sums[kept])
