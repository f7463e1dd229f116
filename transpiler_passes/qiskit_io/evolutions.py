"""Reading evolution gates as lists of Pauli rotations."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qiskit import QuantumCircuit
from qiskit.circuit import Operation, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString
from qiskit_tt_mappers.ansatz.angles import Angle, is_zero
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.steps.program import Program


def is_evolution(operation: Operation) -> bool:
    """Whether the gate is a plain product of Pauli rotations. All others are left to Qiskit."""
    if isinstance(operation, FermionicEvolutionGate):
        return True
    if not isinstance(operation, PauliEvolutionGate):
        return False
    formula = operation.synthesis
    if type(formula) not in (LieTrotter, SuzukiTrotter):
        return False
    parts = operation.operator if isinstance(operation.operator, list) else [operation.operator]
    observables = (part for part in parts if isinstance(part, SparseObservable))
    projectors = any(label.strip("XYZ") for o in observables for label, _, _ in o.to_sparse_list())
    return not (projectors or formula.insert_barriers or formula.atomic_evolution is not None)


@dataclass
class Evolutions:
    """exp(i·phase) ∏ exp(−i·angles[k]·strings[k]), first string first."""

    strings: list[PauliString] = field(default_factory=list)
    angles: list[Angle] = field(default_factory=list)
    phase: Angle = 0.0

    def add(self, gate: Operation, qubits: Sequence[int]) -> "Evolutions":
        """Appends a gate that ``is_evolution`` accepts, by its own product formula."""
        if isinstance(gate, FermionicEvolutionGate):
            gate = gate.pauli_evolution()
        for label, indices, doubled in gate.synthesis.expand(gate):
            angle = doubled / 2 if isinstance(doubled, ParameterExpression) else float(doubled) / 2
            places = zip(label, indices, strict=True)
            string = PauliString.of((qubits[k], LETTERS.index(c)) for c, k in places if c != "I")
            if not string.support:
                self.phase = self.phase - angle
            elif self.strings and self.strings[-1] == string:
                self.angles[-1] = self.angles[-1] + angle
            elif not is_zero(angle):
                self.strings.append(string)
                self.angles.append(angle)
        return self

    def circuit(self, program: Program, num_qubits: int) -> QuantumCircuit:
        """A program for these strings as a circuit, with the global phase."""
        circuit = to_circuit(program.steps, self.angles, num_qubits, program.phase)
        circuit.global_phase += self.phase
        return circuit
