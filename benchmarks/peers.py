"""Other packages' mappers, each from its own operator type. Those not installed are skipped."""

import importlib.util

import numpy as np
from qiskit.quantum_info import SparsePauliOp


def installed(name):
    return importlib.util.find_spec(name) is not None


def ladder_terms(operator):
    return [(tuple(term), value) for term, value in operator.terms()]


def ferrmion_operator(operator):
    import ferrmion

    size, tensors = operator.register_length, {}
    for term, value in ladder_terms(operator):
        signature = "".join(action for action, _ in term)
        if signature not in tensors:
            tensors[signature] = np.zeros((size,) * len(term))
        tensors[signature][tuple(mode for _, mode in term)] += value.real
    return ferrmion.FermionHamiltonian(terms=tensors)


def jordan_wigner_calls(operator):
    """For each installed peer, a call that maps the operator and ends in a Qiskit type."""
    size, calls = operator.register_length, {}
    if installed("ffsim"):
        import ffsim

        half = size // 2
        actions = {
            tuple(
                ffsim.FermionAction(a == "+", mode >= half, mode % half) for a, mode in term
            ): value
            for term, value in ladder_terms(operator)
        }
        theirs = ffsim.FermionOperator(actions)
        calls["ffsim"] = lambda: ffsim.qiskit.jordan_wigner(theirs, half)
    if installed("qiskit_fermions"):
        from qiskit_fermions.mappers.library import jordan_wigner
        from qiskit_fermions.operators import FermionOperator

        data = {
            tuple((a == "+", mode) for a, mode in term): v for term, v in ladder_terms(operator)
        }
        native = FermionOperator.from_dict(data)
        calls["qiskit-fermions"] = lambda: jordan_wigner(native, size).simplify()
    if installed("ferrmion"):
        import ferrmion

        dense, tree = ferrmion_operator(operator), ferrmion.JordanWigner(size)
        calls["ferrmion"] = lambda: SparsePauliOp.from_list(
            [(label[::-1], value) for label, value in tree.encode(dense).items()]
        )
    return calls


def ferrmion_weights(operator):
    """The total Pauli weight by HATT, by TOPP-HATT and by the Clifford heuristic (best of six)."""
    import ferrmion
    from ferrmion.optimize import hamiltonian_adaptive_ternary_tree

    def weight(hamiltonian):
        return sum(len(s) - s.count("I") for s, value in hamiltonian.items() if abs(value) > 1e-12)

    size, dense = operator.register_length, ferrmion_operator(operator)
    trees = (ferrmion.JordanWigner, ferrmion.BravyiKitaev, ferrmion.JKMN)
    starts = [tree(size).encode(dense) for tree in trees]
    return [
        weight(hamiltonian_adaptive_ternary_tree(dense, size).encode(dense)),
        min(weight(tree(size).topphatt(dense).encode(dense)) for tree in trees),
        min(weight(s.clifford_heuristic(t, seed=1)) for s in starts for t in (None, 2.0)),
    ]
