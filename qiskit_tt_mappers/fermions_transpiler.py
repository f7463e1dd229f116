"""Our mappers inside qiskit-fermions: as its mapper function, and in its transpiler."""

import cmath
import math
from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import GenericPass
from qiskit.quantum_info import SparseObservable
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.majoranas import expand
from qiskit_tt_mappers.algebra.strings import LETTERS, Z
from qiskit_tt_mappers.ansatz.gate_table import Fill, OperatorEvolution, library_operations
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.mappers.base import BaseMapper, Code

_PURPOSE = "Transpiling a FermionicCircuit"
_NEED_VACUUM = {"InitializeModes", "PrepareSlaterDeterminant", "FermionicMeasure"}


def fermions_mapper(mapper: BaseMapper) -> Callable[[Any, int], SparseObservable]:
    """A mapper as the function ``(operator, num_qubits)`` that qiskit-fermions calls a mapper.

    Args:
        mapper: Any mapper of this package.

    Returns:
        A function for ``MapperFnEvolutionSynthesis`` or ``group_wise``, or to call in place of
        ``jordan_wigner``. It raises ``ValueError`` if a mapper of fixed size has other qubits.

    Raises:
        TypeError: The mapper is not one of this package.
    """
    _check_mapper(mapper)

    def mapped(operator: Any, num_qubits: int) -> SparseObservable:
        code = mapper.code(getattr(mapper, "num_modes", None) or num_qubits)
        if code.num_qubits != num_qubits:
            raise ValueError(f"the mapper has {code.num_qubits} qubits, not {num_qubits}.")
        return _image(mapper.convert(operator, code.num_modes), code)

    return mapped


def fermions_pass_manager(mapper: BaseMapper, **options: Any) -> Any:
    """qiskit-fermions' preset pass manager, with this mapper in place of Jordan-Wigner.

    It takes ``Evolution``, ``InitializeModes``, ``OrbitalRotation`` and
    ``PrepareSlaterDeterminant``; decompose ``UCC`` and ``UCJ`` first. A mode can be measured where
    its occupation is one qubit. A circuit that fills or measures modes starts from the vacuum.

    Args:
        mapper: Any mapper of this package.
        **options: For Qiskit's ``generate_preset_pass_manager``, which makes the last stage.

    Returns:
        A pass manager from a ``FermionicCircuit`` to a ``QuantumCircuit``.

    Raises:
        TypeError: The mapper is not one of this package.
        ImportError: qiskit-fermions is not installed.
    """
    _check_mapper(mapper)
    transpiler = require("qiskit_fermions.transpiler", _PURPOSE)
    passes = require("qiskit_fermions.transpiler.passes", _PURPOSE)
    synthesis, plugin = passes.F2QSynthesis(), _Synthesis(mapper)
    synthesis.methods.update(dict.fromkeys({"Evolution", "OrbitalRotation", *_NEED_VACUUM}, plugin))
    return require("qiskit.passmanager", _PURPOSE).MultiStagePassManager(
        input=transpiler.FermionicCircuitToDAG(),
        optimization=transpiler.FermionicPassManager(passes.MergeOrbitalRotations()),
        layout=_Layout(mapper),
        synthesis=synthesis,
        vacuum=_Vacuum(),
        qubit=generate_preset_pass_manager(**options),
        output=transpiler.QuantumDAGToCircuit(),
    )


def _check_mapper(mapper: Any) -> None:
    if not isinstance(mapper, BaseMapper):
        raise TypeError(f"expected a mapper of qiskit_tt_mappers, not {type(mapper).__name__}.")


def _image(operator: Any, code: Code) -> SparseObservable:
    """The mapped operator, with no penalty, and in one order whatever the order of its terms."""
    monomials = expand([operator], code.num_modes, sort=True)
    image = code.images(monomials.masks).to_operator(monomials.coefficients)
    return SparseObservable.from_sparse_pauli_op(image)


class _Layout(GenericPass):
    """Gives the modes the mapper's qubits, and notes whether the circuit needs their vacuum."""

    def __init__(self, mapper: BaseMapper) -> None:
        super().__init__()
        self._mapper = mapper

    def run(self, dag: Any) -> Any:
        (register,) = dag.qregs.values()
        code = self._mapper.code(len(register))
        self.property_set["f2q_layout"] = {register: QuantumRegister(code.num_qubits, "q")}
        if any(node.op.base_class.__name__ in _NEED_VACUUM for node in dag.op_nodes()):
            self.property_set["vacuum"] = code.prepare([])
        return dag


class _Vacuum(GenericPass):
    """Starts with the mapper's vacuum, which need not be |0…0⟩."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if (vacuum := self.property_set["vacuum"]) is None:
            return dag
        whole = dag.copy_empty_like()
        whole.compose(circuit_to_dag(vacuum))
        whole.compose(dag)
        whole.global_phase = dag.global_phase
        return whole


class _Synthesis:
    """An ``F2QSynthesisPlugin`` for each of the gates."""

    def __init__(self, mapper: BaseMapper) -> None:
        self._mapper = mapper

    def run(self, in_node: Any, out_dag: DAGCircuit, *, f2q_layout: Any) -> None:
        ((register, qubits),) = f2q_layout.items()
        code, gate = self._mapper.code(len(register)), in_node.op
        # A mode keeps its own index even where the library's RelabelModes has moved it.
        modes, name = [mode._index for mode in in_node.qargs], gate.base_class.__name__
        circuit = QuantumCircuit(len(qubits), len(in_node.cargs))
        if name == "FermionicMeasure":
            _measure(circuit, code, modes[0])
        for operation in library_operations(gate, modes) or ():
            if isinstance(operation, OperatorEvolution):
                operator = self._mapper.convert(operation.operator, code.num_modes)
                _evolve(circuit, code, operator, operation.time)
            elif isinstance(operation, Fill):
                # On an empty mode, γ(2j) is a†(j).
                majoranas = [2 * mode for mode in operation.filled]
                for qubit, letter in _string(code, majoranas).letters():
                    getattr(circuit, LETTERS[letter].lower())(qubit)
            else:
                _rotate(circuit, code, modes, operation.matrix)
        out_dag.compose(circuit_to_dag(circuit), list(qubits), list(in_node.cargs))


def _string(code: Code, majoranas: list[int]) -> Any:
    return code.images(bits.from_ints([bits.mask_of(majoranas)], 2 * code.num_modes)).strings()[0]


def _evolve(circuit: QuantumCircuit, code: Code, operator: Any, time: Any) -> None:
    circuit.append(PauliEvolutionGate(_image(operator, code), time), circuit.qubits)


def _measure(circuit: QuantumCircuit, code: Code, mode: int) -> None:
    parity = _string(code, [2 * mode, 2 * mode + 1]).turned(3)
    (qubit, letter), *others = parity.letters()
    if others or letter != Z or parity.sign < 0:
        raise ValueError(
            f"under this mapping the occupation of mode {mode} is not one qubit. Leave the "
            "measurements out, measure all qubits of the result, and use mapper.decode."
        )
    circuit.measure(qubit, 0)


def _rotate(circuit: QuantumCircuit, code: Code, modes: list[int], unitary: Any) -> None:
    """An orbital rotation, exactly: the terms within each of these evolutions commute."""
    rotations, phases = require("qiskit_fermions.linalg", _PURPOSE).givens_decomposition(unitary)

    def shift(mode: int, angle: float) -> None:
        if angle:
            _evolve(circuit, code, FermionicOp({f"+_{mode} -_{mode}": 1}), -angle)

    for cosine, sine, i, j in rotations:
        p, q = modes[i], modes[j]
        shift(p, cmath.phase(sine))
        hop = FermionicOp({f"+_{p} -_{q}": 1j, f"+_{q} -_{p}": -1j})
        _evolve(circuit, code, hop, math.atan2(abs(sine), cosine))
        shift(p, -cmath.phase(sine))
    for mode, phase in zip(modes, phases, strict=True):
        shift(mode, cmath.phase(phase))
