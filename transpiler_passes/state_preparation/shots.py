"""An estimate of the shots that an energy needs under any mapping."""

from collections.abc import Sequence

import numpy as np
import rustworkx as rx
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import weight_unit
from qiskit_tt_mappers.chemistry.sparse_states import SparseState
from qiskit_tt_mappers.encodings.tree import TernaryTree

MAX_MODES = 64
"""A string's X part and its Z part are one machine word each."""
_MAX_DETERMINANTS = 256
"""The largest determinants, which stand for the state. More give truer covariances, slowly."""
_TYPICAL_ANGLE = 0.05
"""What stands in for a symbolic angle: about a molecule's larger double amplitudes."""


class ShotModel:
    """The covariances of some terms in an ansatz's state, cut to its largest determinants.

    They do not depend on the mapping, which only decides what can be measured together.

    Attributes:
        jordan_wigner: The ``shots`` under Jordan-Wigner.
    """

    def __init__(self, ansatz: FermionicAnsatz, terms: Sequence[Term]) -> None:
        angles = [
            _TYPICAL_ANGLE / weight_unit(row) if isinstance(angle, ParameterExpression) else angle
            for row, angle in zip(ansatz.terms, ansatz.angles, strict=True)
        ]
        state = SparseState(ansatz, angles, max_determinants=_MAX_DETERMINANTS, truncate=True)
        self._covariance = state.covariance(terms)
        encoding = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
        images = hermitian_images(encoding, [term.mask for term in terms])
        self.jordan_wigner = self.shots(dict(enumerate(images)))

    def shots(self, strings: dict[int, PauliString]) -> float:
        """The shots for a standard error of 1, if term k has ``strings[k]``.

        With shots shared in proportion to each group's standard deviation σ, they are (Σσ)².
        """
        terms = np.array(list(strings))
        groups = np.array(_qubit_wise_groups(list(strings.values())))
        variances = []
        for group in np.unique(groups):
            members = terms[groups == group]
            variances.append(self._covariance[np.ix_(members, members)].sum())
        return float(np.sqrt(np.maximum(variances, 0)).sum() ** 2)


def _qubit_wise_groups(strings: Sequence[PauliString]) -> list[int]:
    """The group of each string, by the greedy colouring that Qiskit's Estimators use."""
    distinct = dict.fromkeys((string.x, string.z) for string in strings)
    node_of = {letters: node for node, letters in enumerate(distinct)}
    x, z = np.array(list(distinct), np.uint64).T
    clashes = np.triu((x[:, None] & z) ^ (z[:, None] & x) != 0)
    first, second = clashes.nonzero()
    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from(range(len(distinct)))
    graph.add_edges_from_no_data(list(zip(first.tolist(), second.tolist(), strict=True)))
    colours = rx.graph_greedy_color(graph)
    return [colours[node_of[string.x, string.z]] for string in strings]
