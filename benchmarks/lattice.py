"""One first-order Trotter step: compact, Jordan-Wigner at level 3, and a fermionic swap network.

Every circuit is compiled with one parameter for its time. It is checked by pulling its rotations
back through its Clifford gates: they must be the Hamiltonian's terms, and nothing else may remain.
"""

from collections import defaultdict
from itertools import count

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases, tables
from qiskit_tt_mappers import CompactMapper, TernaryTreeMapper, get_device
from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.algebra.strings import PauliString, Z
from qiskit_tt_mappers.algebra.weighted import merged
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import bare_target
from qiskit_tt_workflows.reports.figures import sizes
from transpiler_passes import trotter_circuit
from transpiler_passes.frame_search.unitary import block_program
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.pull_back import append_gate
from transpiler_passes.steps.frame import Frame

HEAVY_HEX = bare_target(DeviceGraph.of(get_device("eagle")).coupling_map())
TIME = Parameter("t")
JORDAN_WIGNER = TernaryTreeMapper("jordan_wigner")


def model(side, spins):
    """Spinless hopping with neighbour interaction, or the Hubbard model."""
    if spins == 2:
        return cases.hamiltonian(f"hubbard_{side}")
    edges = cases.grid_edges(side)
    pairs = FermionicOp({f"+_{a} -_{a} +_{b} -_{b}": 2.0 for a, b in edges}, side * side)
    return cases.hopping(edges, side * side, -1.0) + pairs


def in_snake_order(operator, side, spins):
    """The modes row by row, with every other row reversed."""
    width = spins * side
    rows = [range(row * width, (row + 1) * width)[:: -1 if row % 2 else 1] for row in range(side)]
    return operator.permute_indices([mode for row in rows for mode in row])


def jordan_wigner(operator):
    """Terms on the same modes stay together, and disjoint ones go side by side."""
    groups = defaultdict(list)
    image = JORDAN_WIGNER.map(operator)
    for k, (_, qubits, _) in enumerate(image.to_sparse_list()):
        groups[(min(qubits), max(qubits)) if qubits else ()].append(k)
    circuit = QuantumCircuit(image.num_qubits)
    for ends in sorted(
        groups, key=lambda e: (e[1] - e[0], e[0] % (2 * (e[1] - e[0]) or 1)) if e else (0, 0)
    ):
        circuit.append(PauliEvolutionGate(image[groups[ends]], TIME), circuit.qubits)
    return circuit


def swap_network(operator, width):
    """Each row of the snake is stirred by layers of fermionic swaps, so that every column reaches
    both turns. A term acts when its modes are adjacent, fused with their swap. The order of the
    modes is not restored at the end, which favours this method."""
    size, waiting = operator.register_length, defaultdict(dict)
    for letters, qubits, value in JORDAN_WIGNER.map(operator).to_sparse_list():
        waiting[(*qubits[:1], *qubits[1:][-1:])][letters[:1] + letters[1:][-1:]] = value.real * TIME
    circuit, line = QuantumCircuit(size), list(range(size))
    for mode in line:
        circuit.rz(2 * waiting.pop((mode,), {}).get("Z", 0), mode)
    waiting.pop((), None)
    for layer in count():
        if not waiting:
            return circuit
        for row in range(0, size, width):
            # Odd rows run backwards, so they take the mirror image of the pattern.
            first = (layer + row // width * width) % 2
            for q in [*range(row + first, row + width - 1, 2), *[row - 1] * (row > 0)]:
                angles = waiting.pop(tuple(sorted(line[q : q + 2])), {})
                if q >= row:
                    angles |= {s: angles.get(s, 0) + np.pi / 4 for s in ("XX", "YY")}
                    line[q : q + 2] = line[q + 1], line[q]
                if angles:
                    program = block_program(tuple(from_label(s, 2) for s in angles), ((0, 1),), 2)
                    circuit.compose(
                        to_circuit(program.steps, list(angles.values()), 2),
                        [q, q + 1],
                        inplace=True,
                    )
                if q >= row:
                    circuit.s([q, q + 1])


def pull_back(circuit):
    """The symbolic rotations as (string, slope), and the last frame.

    Level 3 splits some Clifford gates into fixed rotations that only add up to one later. Each is
    held back, past rotations that it commutes with, until its partner comes.
    """
    frame, rotations, held = Frame(circuit.num_qubits), [], {}
    for gate in circuit.data:
        qubits, values = [circuit.find_bit(qubit).index for qubit in gate.qubits], gate.params
        if gate.name == "rz":
            axis, angle = frame.pulled[qubits[0]][Z], values[0]
            if gate.is_parameterized():
                rotations.append((axis, angle.gradient(TIME).real / 2))
                angle = float(angle.bind({TIME: 0}))
            angle += axis.sign * held.pop(axis.unsigned(), 0)
            values = [np.pi / 2 * round(2 * angle / np.pi)]
            if is_rest := abs(angle - values[0]) > 1e-9:
                held[axis.unsigned()] = axis.sign * (angle - values[0])
            assert not (is_rest or gate.is_parameterized()) or not any(map(axis.anticommutes, held))
        append_gate(frame, gate.name, values, qubits)
    assert not held
    return rotations, frame


def checked_sizes(circuit, image, device):
    check_fit(circuit, device)
    rotations, frame = pull_back(circuit)
    starts, ends = circuit.layout.initial_index_layout(True), circuit.layout.final_index_layout()
    assert {frame.pulled[q][Z] for q in ends} == {PauliString.single(q, Z) for q in starts}
    due = [
        (from_label(s, len(s)).relabelled(starts), -c.real)
        for s, c in image.to_list()
        if s.strip("I")
    ]
    assert all(abs(w) < 1e-9 for _, w in merged(rotations + due))
    return [sizes(circuit)[key] for key in ("two_qubit_gates", "two_qubit_depth")]


def compare(side, spins, device):
    operator, mapper = model(side, spins), CompactMapper(SquareLattice(side, side), spins == 2)
    cells = [
        checked_sizes(
            trotter_circuit(operator, mapper, TIME, device=device), mapper.map(operator), device
        )
    ]
    snake = in_snake_order(operator, side, spins)
    for circuit, level in ((jordan_wigner(snake), 3), (swap_network(snake, spins * side), 1)):
        routed = transpile(circuit, target=device, optimization_level=level, seed_transpiler=1)
        cells.append(checked_sizes(routed, JORDAN_WIGNER.map(snake), device))
    return cells


def main():
    columns = ("Model", "Device", "Compact", "Jordan-Wigner, level 3", "Swap network")
    tables.header("One Trotter step: two-qubit gates / two-qubit depth", *columns)
    for spins, title in ((1, "spinless"), (2, "Hubbard")):
        for topology in tables.chosen(cases.TOPOLOGIES):
            for side in (3, 4, 6, 8, 10) if topology != "eagle" else (3, 4, 6)[: 4 - spins]:
                names = {
                    "all-to-all": f"full:{3 * spins * side * side // 2}",
                    "grid": f"grid:{spins * (2 * side - 1)}x{2 * side - 1}",
                }
                device = get_device(names[topology]) if topology in names else HEAVY_HEX
                tables.row(
                    f"{side}×{side} {title}",
                    topology,
                    *compare(side, spins, device),
                )


if __name__ == "__main__":
    main()
