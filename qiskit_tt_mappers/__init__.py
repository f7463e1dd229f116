"""Fermion-to-qubit mappers for Qiskit Nature that need fewer two-qubit gates."""

from qiskit_tt_mappers.annealing.clifford import LogSchedule
from qiskit_tt_mappers.annealing.cluster import on_cluster
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.lattices import lattice_model
from qiskit_tt_mappers.ansatz.pools import adapt_pool
from qiskit_tt_mappers.chemistry.adapt import adapt_vqe
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.devices.catalog import eagle_coupling_map, get_device
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.fermions_transpiler import fermions_mapper, fermions_pass_manager
from qiskit_tt_mappers.io.fcidump import read_fcidump
from qiskit_tt_mappers.io.fcidump_writer import write_fcidump
from qiskit_tt_mappers.io.geometry import read_xyz
from qiskit_tt_mappers.io.mappers import load_mapper
from qiskit_tt_mappers.io.observables import load_observable
from qiskit_tt_mappers.io.operators import load_operator, save_operator
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.clifford_annealed import CliffordAnnealedMapper
from qiskit_tt_mappers.mappers.compact import CompactMapper
from qiskit_tt_mappers.mappers.conversion import as_fermionic_op
from qiskit_tt_mappers.mappers.encoding import TableMapper
from qiskit_tt_mappers.mappers.lightest_tree import lightest_tree_mapper
from qiskit_tt_mappers.mappers.linear import LinearMapper
from qiskit_tt_mappers.mappers.sierpinski import SierpinskiMapper
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper

__all__ = [
    "BonsaiMapper",
    "CliffordAnnealedMapper",
    "CompactMapper",
    "Encoding",
    "FermionicAnsatz",
    "LinearMapper",
    "LogSchedule",
    "SierpinskiMapper",
    "TableMapper",
    "TernaryTree",
    "TernaryTreeMapper",
    "adapt_pool",
    "adapt_vqe",
    "as_fermionic_op",
    "as_problem",
    "eagle_coupling_map",
    "fermions_mapper",
    "fermions_pass_manager",
    "get_device",
    "lattice_model",
    "lightest_tree_mapper",
    "load_mapper",
    "load_observable",
    "load_operator",
    "on_cluster",
    "read_fcidump",
    "read_xyz",
    "save_operator",
    "write_fcidump",
]
