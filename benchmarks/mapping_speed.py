"""Seconds to map a Hamiltonian and to read an FCIDUMP, beside Nature and any installed peers."""

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.formats.fcidump import FCIDump
from qiskit_nature.second_q.formats.fcidump_translator import fcidump_to_problem
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.mappers import JordanWignerMapper

from benchmarks import cases, peers, tables
from qiskit_tt_mappers import (
    BonsaiMapper,
    CompactMapper,
    SierpinskiMapper,
    TernaryTreeMapper,
    get_device,
    read_fcidump,
)


def fastest(call, repeats):
    return min((tables.timed(call) for _ in range(repeats)), key=lambda run: run[1])


def distance(first, second):
    """Between the sorted sizes of the coefficients, since ferrmion numbers its qubits otherwise."""
    if not isinstance(second, SparsePauliOp):
        second = SparsePauliOp.from_sparse_observable(second)
    length = max(len(first), len(second))
    a, b = (np.sort(np.pad(abs(op.coeffs), (0, length - len(op)))) for op in (first, second))
    return np.abs(a - b).max()


def mapping():
    tables.header(
        "Seconds to map under Jordan-Wigner", "Hamiltonian", "Ours", "Peer", "Its seconds", "Ratio"
    )
    for name in tables.chosen(["n2", "h2o_631g", "n2_631g"]):
        operator = cases.hamiltonian(name)
        calls = {"Qiskit Nature": lambda op=operator: JordanWignerMapper().map(op)}
        for peer, call in (calls | peers.jordan_wigner_calls(operator)).items():
            theirs, spent = fastest(call, 1 if peer in calls else 3)
            ours, seconds = fastest(
                lambda op=operator: TernaryTreeMapper("jordan_wigner").map(op), 9
            )
            assert distance(ours, theirs) < 1e-6, peer
            tables.row(
                f"`{name}`", f"{seconds:.4f}", peer, f"{spent:.3f}", f"{spent / seconds:.1f}"
            )


def others():
    tables.header("Other timings", "Task", "Seconds", "Beside", "Its seconds", "Ratio")
    path = cases.WORKLOADS / "n2_631g.fcidump"
    ours = fastest(lambda: read_fcidump(path), 30)[1]
    theirs = fastest(lambda: fcidump_to_problem(FCIDump.from_file(path)), 30)[1]
    tables.row(
        "Read `n2_631g`", f"{ours:.4f}", "Nature's reader", f"{theirs:.4f}", f"{theirs / ours:.1f}"
    )
    model, compact = cases.hamiltonian("hubbard_20"), CompactMapper(SquareLattice(20, 20), True)
    ours, theirs = (fastest(lambda m=m: m.map(model), 9)[1] for m in (compact, TernaryTreeMapper()))
    tables.row(
        "Map `hubbard_20`, compact",
        f"{ours:.4f}",
        "Our ternary tree",
        f"{theirs:.4f}",
        f"{theirs / ours:.1f}",
    )
    for mapper in (TernaryTreeMapper(), SierpinskiMapper(), BonsaiMapper(get_device("grid:32x32"))):
        seconds = tables.timed(mapper.encoding, 1000)[1]
        tables.row(
            f"Build a `{type(mapper).__name__}` of 1,000 modes", f"{seconds:.2f}", "", "", ""
        )


if __name__ == "__main__":
    for part in tables.chosen(["mapping", "others"]):
        globals()[part]()
