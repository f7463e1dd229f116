"""Fermionic gates. Wire j is mode j, and each gate's definition is its Jordan-Wigner form."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import PauliEvolutionGate

from qiskit_tt_mappers.algebra.hermitian import Term, terms_to_operator
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.units import in_unit, multiply, weight_unit
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper

_JORDAN_WIGNER = TernaryTreeMapper("jordan_wigner")


class OccupationGate(Gate):
    """Fills the listed modes of the vacuum.

    Args:
        num_modes: The number of fermionic modes.
        occupied: The indices of the filled modes.
    """

    def __init__(self, num_modes: int, occupied: Sequence[int]) -> None:
        super().__init__("fermionic_occupation", num_modes, [])
        self.occupied = tuple(occupied)

    def _define(self) -> None:
        self.definition = _JORDAN_WIGNER.prepare(self.occupied, self.num_qubits)


class FermionicEvolutionGate(Gate):
    """exp(−i·angle·K), for a K whose Majorana monomials commute.

    Args:
        num_modes: The number of fermionic modes.
        terms: The terms of K.
        angle: A number or a parameter.
    """

    def __init__(self, num_modes: int, terms: Sequence[Term], angle: Angle) -> None:
        super().__init__("fermionic_evolution", num_modes, [angle])
        self.terms = tuple(terms)

    def pauli_evolution(self) -> PauliEvolutionGate:
        """The same gate under Jordan-Wigner.

        Returns:
            A gate on as many qubits as there are modes.
        """
        unit = weight_unit(self.terms)
        generator = terms_to_operator(in_unit(self.terms, unit), self.num_qubits)
        angle = self.params[0] if unit == 1 else multiply(self.params[0], unit)
        return PauliEvolutionGate(_JORDAN_WIGNER.map(generator), angle)

    def inverse(self, annotated: bool = False) -> "FermionicEvolutionGate":
        """The gate with the opposite angle.

        Args:
            annotated: Ignored, as the inverse is a gate of this kind.

        Returns:
            A new gate.
        """
        return FermionicEvolutionGate(self.num_qubits, self.terms, -self.params[0])

    def _define(self) -> None:
        circuit = QuantumCircuit(self.num_qubits)
        circuit.append(self.pauli_evolution(), circuit.qubits)
        self.definition = circuit
