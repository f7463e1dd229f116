"""Trotter circuits under the compact mapping."""

import warnings
from collections.abc import Iterable
from typing import cast

from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_occupied, count_modes
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.units import multiply
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from qiskit_tt_mappers.mappers.compact import CompactMapper
from transpiler_passes.dynamics.compact.product import compact_steps
from transpiler_passes.dynamics.formula import Formula
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.native import laid_out, to_native


def trotter_circuit(
    hamiltonian: Operator,
    compact_mapper: CompactMapper,
    time: Angle,
    steps: int = 1,
    order: int = 1,
    device: Device | None = None,
    *,
    occupied: Iterable[int] | None = None,
    seed: int | None = 0,
    effort: float = 1.0,
) -> QuantumCircuit:
    """A product formula for exp(−i·time·H) that stays in the code space.

    Args:
        hamiltonian: Hopping, on-site and neighbour terms take constant depth. Other terms work too.
        compact_mapper: The lattice's mapper.
        time: A number or a parameter.
        steps: The number of Trotter steps.
        order: 1, or an even number.
        device: Without one, the circuit is on the mapper's qubits, all coupled. With one, it is
            device-wide and native, and its ``layout`` suits ``apply_layout``.
        occupied: Start with ``prepare`` for these modes, up to a global phase.
        seed: The seed of the searches for a device that has no room for the square embedding.
        effort: Scales the number of their moves.

    Returns:
        The circuit, with the formula's global phase.

    Raises:
        TypeError: The mapper is not a ``CompactMapper``.
        ValueError: The Hamiltonian is not Hermitian, or the code does not fit the device.
    """
    if not isinstance(compact_mapper, CompactMapper):
        raise TypeError(
            f"expected a CompactMapper, not {type(compact_mapper).__name__}. For other mappings, "
            "compile FermionicAnsatz.trotter."
        )
    if device is None and effort != 1:
        warnings.warn("without a device nothing is searched, so effort is ignored.", stacklevel=2)
    hamiltonian = compact_mapper.convert(hamiltonian)
    formula = Formula(time=check_angle(time, "time"), steps=steps, order=order)
    code = cast(CompactCode, compact_mapper.code(count_modes(hamiltonian)))
    [terms] = hermitian_terms([hamiltonian], code.num_modes, "the Hamiltonian")
    graph, target = (None, None) if device is None else DeviceGraph.with_target(device)
    program, angles, starts = compact_steps(
        terms=terms,
        code=code,
        formula=formula,
        occupied=None if occupied is None else check_occupied(occupied, code.num_modes),
        graph=graph,
        settings=Settings(seed=seed, effort=effort),
    )
    width = code.num_qubits if graph is None else graph.num_qubits
    circuit = to_circuit(program.steps, angles, width, program.phase)
    if target is not None:
        ends = [program.ends.get(qubit, qubit) for qubit in starts]
        circuit = laid_out(to_native(circuit, target), starts, ends)
    constant = sum(term.weight for term in terms if not term.mask)
    circuit.global_phase -= multiply(formula.time, constant)
    circuit.name = "trotter"
    return circuit
