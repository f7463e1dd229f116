from qiskit_tt_workflows import Diagonalization, Root


def test_every_root_is_printed_beside_its_controls():
    roots = (Root(-2.0, 0.0, -1.0, -2.5, None), Root(-1.5, None, -0.5, -1.75, None))
    result = Diagonalization(-2.0, -1.0, -2.5, (2, 3), 9, 1.0, (), None, None, None, 0.0, roots)
    first, second = str(result).splitlines()
    assert first.startswith("-2.000000 with ⟨S²⟩ = 0.00 in 2 × 3 of 9 determinants")
    assert second.startswith("root 1: -1.500000; random bit strings give -0.500000")
    assert (result.size, result.energies) == (6, (-2.0, -1.5))
