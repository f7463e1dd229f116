import pytest
from qiskit.circuit import Parameter

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper
from tests.results.test_ansatz import HOPS, compiled_hops
from tests.results.test_evolution import numeric
from transpiler_passes import VerificationError
from transpiler_passes.results import binding


@pytest.mark.parametrize("part", ["mapper", "metadata", "layout", "ansatz"])
def test_verify_sees_a_part_that_was_swapped_in_memory(part):
    compiled, other = compiled_hops(), TernaryTreeMapper("parity")
    if part == "mapper":
        compiled.mapper = other
    elif part == "metadata":
        compiled.circuit.metadata["mapper"] = other.to_dict()
    elif part == "layout":
        compiled.circuit._layout = None
    else:
        compiled.ansatz = FermionicAnsatz(4, [1, 3], HOPS, compiled.ansatz.angles)
    with pytest.raises(VerificationError):
        compiled.verify()


def test_an_altered_circuit_or_formula_is_found():
    compiled = numeric(steps=6)
    del compiled.circuit.data[len(compiled.circuit.data) // 2]
    with pytest.raises(VerificationError, match="changed"):
        compiled.verify()
    compiled = numeric(steps=6)
    old, middle = compiled.ansatz, len(compiled.ansatz.terms) // 2
    rows = list(old.terms)
    rows[middle] = [term._replace(weight=2 * term.weight) for term in rows[middle]]
    compiled.ansatz = FermionicAnsatz.from_terms(6, old.occupied, rows, old.angles)
    with pytest.raises(VerificationError, match="differ"):
        compiled.verify()


@pytest.mark.parametrize("angle", [0.3, Parameter("t")])
def test_a_rotation_that_binding_loses_is_found(angle, monkeypatch):
    def forgetful(angles, units):
        return [0.0, *angles[1:]]

    monkeypatch.setattr(binding, "slot_values", forgetful)
    monkeypatch.setattr("transpiler_passes.results.verifying.slot_values", forgetful)
    with pytest.raises(VerificationError, match="lost"):
        compiled_hops(angles=(angle, 0.7)).verify()
