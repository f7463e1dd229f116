"""The compact code of a lattice, for one spin or two."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.paulis import PauliTable, check_output_size
from qiskit_tt_mappers.algebra.strings import Move, PauliString, product
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.encodings.compact.paths import multiply_paths
from qiskit_tt_mappers.encodings.compact.peeling import peel
from qiskit_tt_mappers.encodings.compact.sheets import Sheet


class CompactCode:
    """Qubit ``spins``·k + s is the sheet's qubit k for spin s, so that mode j is qubit j."""

    def __init__(self, sheet: Sheet, spins: int) -> None:
        self.sheet, self.spins = sheet, spins
        self.num_modes, self.num_qubits = spins * sheet.num_sites, spins * len(sheet.positions)
        loops = sheet.stabilizers()
        self.spare = len(sheet.positions) - sheet.num_sites - len(loops)
        """The logical qubits a spin beyond the modes: 0, or −1 for the even sector, or 1."""
        self.edges: dict[tuple[int, int], PauliString] = {}
        self.corners: dict[int, PauliString] = {}
        for spin in range(spins):
            qubits = list(range(spin, self.num_qubits, spins))
            for (tail, head), string in sheet.edges.items():
                self.edges[qubits[tail], qubits[head]] = string.relabelled(qubits)
                self.edges[qubits[head], qubits[tail]] = string.relabelled(qubits).turned(2)
            # The second spin's Majoranas carry the parity of the first.
            parity = PauliString(z=mask_of(range(0, self.num_modes, 2)) if spin else 0)
            for site, string in sheet.corners().items():
                self.corners[qubits[site]] = parity.times(string.relabelled(qubits))
        self.stabilizers = [
            string.relabelled(range(spin, self.num_qubits, spins))
            for string in loops
            for spin in range(spins)
        ]

    def _along(self, modes: Sequence[int]) -> PauliString:
        """γ(first)γ(last), as the product of iE along a path."""
        return product(self.edges[pair].turned(1) for pair in pairwise(modes))

    @cached_property
    def logicals(self) -> list[tuple[PauliString, PauliString, PauliString]]:
        """X, Y and Z of each spin's extra qubit: strings from corner to corner."""
        if self.spare < 1 or self.sheet.shape is None:
            return []
        rows, sites = self.sheet.shape[0], self.sheet.num_sites
        found = []
        for spin in range(self.spins):
            paths = (range(sites - rows, sites), range(rows - 1, sites, rows))
            x, z = (
                product(
                    [self.corners[modes[0]], self._along(modes), self.corners[modes[-1]]]
                ).unsigned()
                for modes in ([self.spins * site + spin for site in path] for path in paths)
            )
            found.append((x, x.times(z).turned(1), z))
        return found

    @cached_property
    def constraints(self) -> list[PauliString]:
        """What prepared states are +1 eigenstates of: the stabilizers, and each logical Z."""
        return [*self.stabilizers, *(z for _, _, z in self.logicals)]

    @cached_property
    def _arrays(self) -> tuple[Array, Array, Array, Array, Array, int, int]:
        pairs = {pair: string.turned(1) for pair, string in self.edges.items()}
        corner = min(self.corners, default=-1)
        if self.spins == 2 and self.corners:
            across = self.corners[corner].times(self.corners[corner + 1])
            pairs |= {(corner, corner + 1): across, (corner + 1, corner): across.turned(2)}
        table = PauliTable.from_strings(
            [*pairs.values(), self.corners.get(corner, PauliString())], self.num_qubits
        )
        links, counts = np.zeros((self.num_modes, 5, 2), np.int64), [0] * self.num_modes
        for row, (a, b) in enumerate(pairs):
            links[a, counts[a]] = b, row
            counts[a] += 1
        graph = DeviceGraph("", {edge_of(*pair): 0 for pair in pairs}, (0,) * self.num_modes)
        return table.x, table.z, table.phase, links, graph.distances, self.spins, corner

    def images(self, masks: Array) -> PauliTable:
        """The Pauli string of each Majorana monomial."""
        check_output_size(len(masks), self.num_qubits)
        *arrays, failed = multiply_paths(masks, *self._arrays)
        if failed >= 0:
            modes = sorted({index // 2 for index in bits.ones(bits.to_ints(masks[[failed]])[0])})
            raise ValueError(
                f"a term on the modes {modes} changes the parity of a spin's particle number, "
                "but this code holds only the even sector and has no corner "
                "Majorana. Build it with even_sector=False."
            )
        return PauliTable(self.num_qubits, *arrays)

    @cached_property
    def peeled(self) -> tuple[list[Move], dict[int, PauliString]]:
        """What ``peel`` gives for the constraints."""
        return peel(self.constraints, self.num_modes)

    def preparation(self, occupied: Sequence[int]) -> tuple[dict[int, PauliString], list[Move]]:
        """The signed letter that is +1 on each qubit at the start, and the moves after it."""
        if self.spare < 0 and any(
            sum(m % self.spins == s for m in occupied) % 2 for s in range(self.spins)
        ):
            raise ValueError(
                "this code holds only states with an even number of particles of each spin. "
                "Build it with even_sector=False."
            )
        (moves, pivots), filled = self.peeled, mask_of(occupied)
        letters = {mode: PauliString(0, 1 << mode, 2) for mode in occupied}
        for qubit, row in pivots.items():
            sign = row.label_phase + 2 * (row.z & filled).bit_count()
            letters[qubit] = PauliString.single(qubit, row.letter(qubit)).turned(sign)
        return letters, moves[::-1]

    def prepare(self, occupied: Sequence[int]) -> QuantumCircuit:
        """A Clifford circuit for an occupation state inside the code space."""
        letters, moves = self.preparation(occupied)
        circuit = QuantumCircuit(self.num_qubits)
        for qubit, string in letters.items():
            if string.sign < 0:
                circuit.x(qubit)
            change_basis(circuit, qubit, string.letter(qubit), undo=True)
        for move in moves:
            append_move(circuit, move)
        return circuit

    def bit_string(self, occupied: Sequence[int]) -> list[int] | None:
        """The qubits that read 1 in an occupation state; None if there are face qubits."""
        if any(string.x for string in self.constraints):
            return None
        return [qubit for qubit, string in self.preparation(occupied)[0].items() if string.sign < 0]

    def occupations(self, readings: Array) -> Array:
        """The readings of the vertex qubits."""
        return readings[:, : self.num_modes]
