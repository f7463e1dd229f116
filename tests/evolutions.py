"""Lattice Hamiltonians in disguise, and references for their evolution that use Nature alone."""

import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.operators import FermionicOp
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers import FermionicAnsatz, get_device
from tests.helpers import expectation, jw, random_hermitian
from transpiler_passes import compile_evolution

QUICK = {"effort": 0.02, "n_jobs": 1}


def grid_edges(rows, columns, steps=((0, 1), (1, 0))):
    return [
        (r * columns + c, (r + down) * columns + c + right)
        for r in range(rows)
        for c in range(columns)
        for down, right in steps
        if r + down < rows and 0 <= c + right < columns
    ]


def disordered(edges, spins, seed=0, *, phases=False, pairing=False, neighbours=False):
    """Random amplitudes on a graph, with the modes renumbered, and a random state."""
    random, size = np.random.default_rng(seed), spins * (1 + max(map(max, edges)))
    modes, terms = random.permutation(size), {}

    def amplitude():
        return random.uniform(0.5, 1) * (np.exp(1j * random.uniform(0, 7)) if phases else -1)

    for i, j in edges:
        for a, b in (modes[[spins * i + s, spins * j + s]] for s in range(spins)):
            terms[f"+_{a} -_{b}"] = amplitude()
            if pairing:
                terms[f"+_{a} +_{b}"] = amplitude() / 2
            if neighbours:
                terms[f"+_{a} -_{a} +_{b} -_{b}"] = random.uniform(0.3, 1)
    for a, b in modes.reshape(-1, 2) if spins == 2 else ():
        terms[f"+_{a} -_{a} +_{b} -_{b}"] = random.uniform(1, 2)
    half = FermionicOp(terms | {f"+_{a} -_{a}": random.normal() / 2 for a in modes}, size)
    return half + half.adjoint(), sorted(random.permutation(size)[: size // 2].tolist())


def compiled_on(device, model, **options):
    device = get_device(device) if isinstance(device, str) else device
    options = {"time": 0.4, **QUICK, **options}
    options["initial" if isinstance(model[1], FermionicAnsatz) else "occupied"] = model[1]
    compiled = compile_evolution(model[0], device, **options)
    compiled.verify(device)
    return compiled


def start_of(size, occupied):
    return Statevector.from_int(sum(1 << mode for mode in occupied), 2**size).data


def exact_state(model, time):
    size = model[0].register_length
    is_ansatz = isinstance(model[1], FermionicAnsatz)
    start = formula_state(model[1]) if is_ansatz else start_of(size, model[1])
    return expm_multiply(-1j * time * jw(model[0], size).to_matrix(True), start)


def formula_state(ansatz):
    """The ansatz's state, from the definition of its Majorana terms."""
    size, vector = ansatz.num_modes, start_of(ansatz.num_modes, ansatz.occupied)
    majoranas = [
        jw(FermionicOp({f"+_{k // 2}": 1j ** (k % 2), f"-_{k // 2}": (-1j) ** (k % 2)}), size)
        for k in range(2 * size)
    ]
    matrices = {}
    for row, angle in zip(ansatz.terms, ansatz.angles, strict=True):
        for mask, weight in row:
            if mask and mask not in matrices:
                first, *rest = (majoranas[k] for k in range(2 * size) if mask >> k & 1)
                for other in rest:
                    first = first.dot(other).simplify()
                matrices[mask] = first.to_matrix(True) * (1j if (len(rest) + 1) % 4 > 1 else 1)
            if mask:
                turned = matrices[mask] @ vector
                vector = np.cos(angle * weight) * vector - 1j * np.sin(angle * weight) * turned
    return vector


def distance(first, second):
    """Between two states, up to a phase."""
    overlap = np.vdot(first, second)
    return np.linalg.norm(first * overlap / abs(overlap) - second)


def assert_applies_its_ansatz(compiled, seed=0):
    """The native circuit and the formula agree on a random operator with signs and strings."""
    size = compiled.ansatz.num_modes
    probe = random_hermitian(np.random.default_rng(seed), size, 40, (2, 2, 4))
    due = Statevector(formula_state(compiled.ansatz)).expectation_value(jw(probe, size))
    assert abs(expectation(compiled.circuit, compiled.observable(probe)) - due) < 1e-9
