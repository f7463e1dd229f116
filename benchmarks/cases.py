"""The Hamiltonians, ansatzes and devices that the benchmarks share."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper, get_device, read_fcidump

WORKLOADS = Path(__file__).parent / "workloads"
ADAPT = [
    f"{molecule}_{pool}"
    for molecule in ("lih", "n2_cas66", "beh2", "h6_stretched")
    for pool in ("fermionic", "majoranic")
]
ANSATZES = [*ADAPT, "lih_uccsd", "h2o_uccsd"]
TOPOLOGIES = ("all-to-all", "grid", "eagle")


def problem(name):
    return read_fcidump(WORKLOADS / f"{name}.fcidump")


def hopping(edges, num_modes, weight=1.0):
    terms = {f"+_{i} -_{j}": weight for a, b in edges for i, j in ((a, b), (b, a))}
    return FermionicOp(terms, num_modes)


def grid_edges(side):
    sites = range(side * side)
    across = [(site, site + 1) for site in sites if (site + 1) % side]
    return across + [(site, site + side) for site in sites[:-side]]


@cache
def hamiltonian(name):
    """A molecule, or ``hopping_L`` or ``hubbard_L`` on an open L×L grid."""
    model, _, side = name.partition("_")
    if model == "hopping":
        return hopping(grid_edges(int(side)), int(side) ** 2)
    if model == "hubbard":
        size = 2 * int(side) ** 2
        edges = [(2 * a + spin, 2 * b + spin) for a, b in grid_edges(int(side)) for spin in (0, 1)]
        onsite = {f"+_{j} -_{j} +_{j + 1} -_{j + 1}": 4.0 for j in range(0, size, 2)}
        return hopping(edges, size, -1.0) + FermionicOp(onsite, size)
    return problem(name).hamiltonian.second_q_op()


def molecule_of(name):
    return name.rpartition("_")[0]


def ansatz(name):
    """The ansatz, with its angles. UCCSD has free parameters, so that no generator drops out."""
    if name.endswith("_uccsd"):
        return FermionicAnsatz.uccsd(problem(molecule_of(name)))
    data = adapt_record(name)
    size, generators = data["modes"], []
    for entry in data["generators"]:
        if data["pool"] == "fermionic":
            excitation = FermionicOp({entry: 1}, size)
            generators.append(1j * (excitation - excitation.adjoint()))
        else:
            label = " ".join(f"_{index}" for index in entry)
            generators.append(MajoranaOp({label: 1j if len(entry) == 2 else -1}, 2 * size))
    return FermionicAnsatz(size, data["occupied"], generators, data["angles"])


def adapt_record(name):
    return json.loads((WORKLOADS / f"adapt_{name}.json").read_text())


def device(topology, num_modes):
    names = {"all-to-all": f"full:{num_modes}", "grid": "grid:8x8", "eagle": "eagle"}
    return get_device(names[topology])


def angles(name):
    """The recorded angles, or for UCCSD seeded random ones."""
    if name in ADAPT:
        return adapt_record(name)["angles"]
    return np.random.default_rng(0).uniform(0.02, 0.1, len(ansatz(name).angles)).tolist()


@cache
def rotations(name):
    """The ansatz under Jordan-Wigner: for each generator, its (string, angle) pairs."""
    images = TernaryTreeMapper("jordan_wigner").map(ansatz(name).generators)
    return [
        [(SparsePauliOp(label), weight.real * angle) for label, weight in image.to_list()]
        for image, angle in zip(images, angles(name), strict=True)
    ]
