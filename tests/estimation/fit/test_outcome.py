"""An estimate depends neither on the units nor on the numbering of the modes."""

import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_workflows import NoisySampler, estimate
from tests.estimation.cases import LINE, compiled_for, evolved, exact, hubbard, molecule
from tests.helpers import random_hermitian


def run(compiled, operator, scale=1):
    return estimate(
        compiled, operator, NoisySampler(LINE, seed=1, scale=scale), shots=100_000, seed=1
    )


def scaled(operator, unit):
    return FermionicOp({label: unit * value for label, value in operator.items()})


def state_in(kind, unit):
    """The same state, with its generators times the unit and its angles over it."""
    if kind == "quench":
        return evolved(scaled(hubbard(2), unit), occupied=[0, 3], time=0.8 / unit, steps=2)
    ansatz = molecule(kept=3)[0].ansatz
    terms = [[Term(mask, weight * unit) for mask, weight in row] for row in ansatz.terms]
    angles = np.array(ansatz.angles) / unit
    return compiled_for(FermionicAnsatz.from_terms(8, ansatz.occupied, terms, angles))


@pytest.mark.parametrize("kind", ["quench", "molecule"])
@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_units_only_scales_the_estimate(kind, seed):
    random = np.random.default_rng(seed)
    unit = 10.0 ** (random.uniform(12, 20) * (-1) ** seed)
    operator = random_hermitian(random, 4, 6, (2, 4)) + hubbard(2)
    plain = run(state_in(kind, 1), operator)
    other = run(state_in(kind, unit), scaled(operator, unit))
    for name in ("value", "error", "raw", "classical", "misfit"):
        assert getattr(other, name) / unit == pytest.approx(getattr(plain, name), rel=1e-4)


def renumbered(operator, order):
    terms = {
        " ".join(f"{a}_{order[m]}" for a, m in term): value for term, value in operator.terms()
    }
    return FermionicOp(terms, len(order))


@pytest.mark.parametrize("seed", range(4))
def test_a_renumbering_of_the_modes_changes_no_value(seed):
    random = np.random.default_rng(seed)
    order = random.permutation(4)
    operator = random_hermitian(random, 4, 4, (2, 4)) + hubbard(2)
    if seed % 2:
        plain = evolved(hubbard(2), occupied=[0, 3], time=0.8, steps=8)
        other = evolved(renumbered(hubbard(2), order), occupied=order[[0, 3]], time=0.8, steps=8)
    else:
        generators = [
            FermionicOp({label: 1j}, 4) for label in ("+_1 +_2 -_3 -_0", "+_2 -_0", "+_1 -_3")
        ]
        generators = [generator + generator.adjoint() for generator in generators]
        angles = random.normal(0, 0.2, 3)
        plain = compiled_for(FermionicAnsatz(4, [0, 3], generators, angles))
        generators = [renumbered(generator, order) for generator in generators]
        other = compiled_for(FermionicAnsatz(4, order[[0, 3]], generators, angles))
    result = run(other, renumbered(operator, order), scale=0.5)
    # The compiler may order a step's terms otherwise, which changes the Trotter error.
    assert result.classical == pytest.approx(exact(plain, operator), abs=0.05 if seed % 2 else 1e-9)
    assert abs(result.value - result.classical) < 3 * result.error < 0.3
