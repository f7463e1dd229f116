"""Reading evolution gates as sweeps of Pauli rotations, and the order that their terms took."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Operation, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers.algebra.standard_gates import PauliRotation
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString
from qiskit_tt_mappers.ansatz.angles import Angle, is_zero
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate
from qiskit_tt_mappers.ansatz.trotter import MAX_FACTORS, sweep_shares, sweeps_per_step
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.formulas.rotations_gate import RotationsGate
from transpiler_passes.steps.program import Program, Request

Compiler = Callable[[Request, Sequence[bool]], Program]
"""Makes the program of some sweeps, each of them backward or not, over a request's strings."""
MAX_ROTATIONS = 5 * MAX_FACTORS


def is_evolution(operation: Operation) -> bool:
    """Whether the gate is a plain product of Pauli rotations. All others are left to Qiskit."""
    if isinstance(operation, FermionicEvolutionGate | RotationsGate):
        return True
    if not isinstance(operation, PauliEvolutionGate):
        return False
    formula = operation.synthesis
    if type(formula) not in (LieTrotter, SuzukiTrotter):
        return False
    observables = (part for part in parts_of(operation) if isinstance(part, SparseObservable))
    projectors = any(label.strip("XYZ") for o in observables for label, _, _ in o.to_sparse_list())
    return not (projectors or formula.insert_barriers or formula.atomic_evolution is not None)


def parts_of(gate: PauliEvolutionGate) -> list:
    """The gate's operator, or its list of them."""
    return gate.operator if isinstance(gate.operator, list) else [gate.operator]


def count_sweeps(gate: PauliEvolutionGate) -> int:
    """How many times the gate's formula goes through its terms."""
    return gate.synthesis.reps * sweeps_per_step(gate.synthesis.order)


def is_free(operation: Operation) -> bool:
    """Whether it is one of ours, and its formula lets the terms go in any order."""
    is_pauli = isinstance(operation, PauliEvolutionGate)
    return is_pauli and is_evolution(operation) and not operation.synthesis.preserve_order


class TermFormula(NamedTuple):
    """One gate: exp(i·phase) times, for each sweep, ∏ exp(−i·share·angles[k]·strings[k])."""

    strings: tuple[PauliString, ...]
    groups: tuple[int, ...]
    """Strings of one group, unless it is negative, may go in any order."""
    backward: tuple[bool, ...]
    shares: tuple[float, ...]
    angles: list[Angle]
    phase: Angle
    terms: list[int]
    """The number of each string among the operator's terms."""
    gate: Operation

    @classmethod
    def of(cls, gate: Operation, qubits: Sequence[int]) -> "TermFormula":
        """Reads a gate that ``is_evolution`` accepts."""
        if isinstance(gate, RotationsGate):
            return cls(
                strings=tuple(string.relabelled(qubits) for string in gate.strings),
                groups=(-1,) * len(gate.strings),
                backward=(False,),
                shares=(1,),
                angles=list(gate.params),
                phase=0.0,
                terms=list(range(len(gate.strings))),
                gate=gate,
            )
        pauli = gate.pauli_evolution() if isinstance(gate, FermionicEvolutionGate) else gate
        parts, formula = parts_of(pauli), copy.copy(pauli.synthesis)
        order, reps, free = formula.order, formula.reps, not formula.preserve_order
        sizes = [len(part) for part in parts]
        if sum(sizes) * count_sweeps(pauli) > MAX_ROTATIONS:
            raise ValueError(f"an evolution gate has more than {MAX_ROTATIONS:,} rotations.")
        formula.preserve_order, formula.reps = True, 1
        shares = [1 / reps]
        if order > 1 and isinstance(pauli.operator, list):
            free = False  # Qiskit mirrors the parts, but not the terms within them.
        elif order > 1:
            formula, shares = LieTrotter(), [share / reps for share in sweep_shares(order)]
        backward = tuple(len(shares) > 1 and n % 2 == 1 for n in range(len(shares) * reps))
        owners = [k for k, size in enumerate(sizes) for _ in range(size)]
        strings, angles, terms, phase = [], [], [], 0.0
        for number, (label, indices, doubled) in enumerate(formula.expand(pauli)):
            angle = doubled / 2 if isinstance(doubled, ParameterExpression) else float(doubled) / 2
            places = zip(label, indices, strict=True)
            string = PauliString.of((qubits[k], LETTERS.index(c)) for c, k in places if c != "I")
            if not string.support:
                phase = phase - angle
            elif not is_zero(angle):
                strings.append(string)
                angles.append(angle)
                terms.append(number)
        groups = tuple(owners[k] if free else -1 for k in terms)
        return cls(
            tuple(strings), groups, backward, tuple(shares * reps), angles, phase, terms, gate
        )

    @property
    def is_free(self) -> bool:
        """Whether the order of its terms is ours to choose."""
        return max(self.groups, default=-1) >= 0

    def rotations(self) -> Iterator[PauliRotation]:
        """All its sweeps, with the terms in their given order."""
        for is_backward, share in zip(self.backward, self.shares, strict=True):
            sweep = list(zip(self.strings, self.angles, strict=True))
            for string, angle in reversed(sweep) if is_backward else sweep:
                yield PauliRotation(string, angle if share == 1 else share * angle)

    def is_like(self, other: "TermFormula") -> bool:
        """Whether the two differ only in their angles."""
        return self[:3] == other[:3]


@dataclass
class Evolutions:
    """Evolution gates that act one after another."""

    formulas: list[TermFormula] = field(default_factory=list)

    def add(self, gate: Operation, qubits: Sequence[int]) -> "Evolutions":
        """Appends a gate that ``is_evolution`` accepts."""
        self.formulas.append(TermFormula.of(gate, qubits))
        return self

    @property
    def strings(self) -> list[PauliString]:
        """The strings of one sweep of each gate."""
        return [string for formula in self.formulas for string in formula.strings]

    def compile(self, compiler: Compiler, orderer: Compiler, width: int) -> "Synthesis":
        """Gates that repeat are compiled once. ``orderer`` settles a free gate that has many sweeps
        and stands among other gates."""
        period = _period(self.formulas)
        units = [self.formulas[k : k + period] for k in range(0, len(self.formulas), period or 1)]
        if period == 1:
            first = self.formulas[0]
            request = Request(first.strings, first.groups if first.is_free else ())
            backward, slots = (
                first.backward * len(units),
                [(0, 0, k) for k in range(len(first.strings))],
            )
            angles = [
                a * s if s != 1 else a for f in self.formulas for s in f.shares for a in f.angles
            ]
        else:
            request, slots = _flattened(self.formulas[:period], orderer)
            backward = (False,) * len(units)
            angles = [u[f].angles[k] * u[f].shares[n] for u in units for f, n, k in slots]
        program = compiler(request, backward) if request.strings else Program([])
        circuit = to_circuit(program.steps, angles, width, program.phase)
        circuit.global_phase += sum(formula.phase for formula in self.formulas)
        taken: list[list[int]] = [[] for _ in range(period)]
        for f, n, k in (slots[index] for index in program.order if index < len(slots)):
            taken[f] += [k] * (n == 0)
        orders = [
            (formula.gate, [formula.terms[k] for k in taken[f % period]])
            for f, formula in enumerate(self.formulas)
            if formula.is_free
        ]
        return Synthesis(program, circuit, orders)


class Synthesis(NamedTuple):
    """A program, its circuit, and for each free gate the order of the terms that it rotates by."""

    program: Program
    circuit: QuantumCircuit
    orders: list[tuple[Operation, list[int]]]


def _period(formulas: Sequence[TermFormula]) -> int:
    """The fewest gates whose repeats make the whole list."""
    count = len(formulas)
    divisors = (p for p in range(1, count + 1) if count % p == 0)
    return next((p for p in divisors if all(map(TermFormula.is_like, formulas, formulas[p:]))), 0)


def _flattened(
    formulas: Sequence[TermFormula], orderer: Compiler
) -> tuple[Request, list[tuple[int, int, int]]]:
    """All the rotations as one request, and the gate, the sweep and the string of each."""
    slots, groups, offset = [], [], 0
    for f, formula in enumerate(formulas):
        order, own = list(range(len(formula.strings))), formula.groups
        if len(formula.backward) > 1 and formula.is_free:
            order, own = orderer(Request(formula.strings, own), [False]).order, (-1,) * len(own)
        for n, is_backward in enumerate(formula.backward):
            slots += [(f, n, k) for k in order[:: 1 - 2 * is_backward]]
            groups += [group if group < 0 else offset + group for group in own]
        offset += max(own, default=-1) + 1
    return Request([formulas[f].strings[k] for f, _, k in slots], groups if offset else ()), slots
