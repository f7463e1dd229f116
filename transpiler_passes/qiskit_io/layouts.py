"""Where a circuit's qubits start and end, as Qiskit records it."""

from collections.abc import Sequence

from qiskit.circuit import AncillaRegister, QuantumRegister, Qubit
from qiskit.transpiler import Layout, TranspileLayout


def layout_of(
    physical: Sequence[Qubit],
    starts: Sequence[int],
    ends: Sequence[int],
    given: Sequence[Qubit] = (),
) -> TranspileLayout:
    """The layout of qubits, ``given`` or new, that go from ``starts`` to ``ends``."""
    everywhere = set(range(len(physical)))
    first, last = ([*row, *sorted(everywhere - set(row))] for row in (starts, ends))
    virtual = [
        *(given or QuantumRegister(len(starts), "q")),
        *AncillaRegister(len(physical) - len(starts), "spare" if given else "ancilla"),
    ]
    moved = Layout({physical[start]: end for start, end in zip(first, last, strict=True)})
    initial = Layout(dict(zip(virtual, first, strict=True)))
    for register in dict.fromkeys(qubit._register for qubit in virtual):
        if register is not None:
            initial.add_register(register)
    return TranspileLayout(
        initial,
        {qubit: k for k, qubit in enumerate(virtual)},
        None if first == last else moved,
        len(starts),
        list(physical),
    )
