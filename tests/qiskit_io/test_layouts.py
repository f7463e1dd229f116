"""Layouts as Qiskit reads them."""

from hypothesis import given
from qiskit import QuantumCircuit

from tests.helpers import (
    seeds,
)
from transpiler_passes.qiskit_io.layouts import layout_of


@given(seeds)
def test_qiskit_finds_the_starts_and_the_ends(random):
    starts, ends = (random.permutation(6)[:4].tolist() for _ in range(2))
    layout = layout_of(QuantumCircuit(6).qubits, starts, ends)
    assert (layout.initial_index_layout(True), layout.final_index_layout()) == (starts, ends)
