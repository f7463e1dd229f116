"""Two-qubit gates to prepare each ansatz, by each method. Name methods or ansatzes to run fewer."""

from benchmarks import cases, checks, tables
from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_workflows.reports.figures import baseline, sizes
from transpiler_passes import compile_ansatz

JORDAN_WIGNER = TernaryTreeMapper("jordan_wigner")
PAPER = tables.PUBLISHED["treespilation"]["gates"]


def checked(name, topology, method, **options):
    """The compiled ansatz and its seconds, after the frame check and a simulation of its energy."""
    ansatz, hamiltonian = cases.ansatz(name), cases.hamiltonian(cases.molecule_of(name))
    device = cases.device(topology, ansatz.num_modes)
    compiled, seconds = tables.timed(compile_ansatz, ansatz, device, method, seed=1, **options)
    compiled.verify(device)
    circuit = compiled.circuit.assign_parameters(cases.angles(name) if ansatz.parameters else [])
    error = checks.energy(circuit, compiled.observable(hamiltonian)) - checks.expected_energy(name)
    assert abs(error) < 1e-8, (name, topology, method, error)
    return compiled, seconds


def qiskit_level_3(name, topology):
    ansatz = cases.ansatz(name).with_angles(cases.angles(name))
    circuit = baseline(ansatz, cases.device(topology, ansatz.num_modes), range(3))
    observable = JORDAN_WIGNER.map(cases.hamiltonian(cases.molecule_of(name)))
    energy = checks.energy(circuit, observable.apply_layout(circuit.layout))
    assert abs(energy - checks.expected_energy(name)) < 1e-5, (name, topology)
    return sizes(circuit)


def main():
    compile_ansatz(cases.ansatz("lih_majoranic"), cases.device("eagle", 12), "treespilation")
    for method in tables.chosen(["frame", "treespilation", "bonsai", "qiskit"]):
        names = tables.chosen(cases.ADAPT if method == "treespilation" else cases.ANSATZES)
        tables.header(
            f"{method}: all-to-all / grid / Eagle",
            "Ansatz",
            "Gates",
            "Treespilation paper",
            "Depth",
            "Seconds",
        )
        counts = {}
        for name in names:
            if method == "qiskit":
                found, seconds = [qiskit_level_3(name, t) for t in cases.TOPOLOGIES], "–"
            else:
                runs = [checked(name, topology, method) for topology in cases.TOPOLOGIES]
                found, seconds = [sizes(c.circuit) for c, _ in runs], [f"{s:.1f}" for _, s in runs]
            counts[name] = [entry["two_qubit_gates"] for entry in found]
            depths = [entry["two_qubit_depth"] for entry in found]
            tables.row(f"`{name}`", counts[name], PAPER.get(name, "–"), depths, seconds)
        if shared := [name for name in names if name in PAPER]:
            means = tables.geometric_means([counts[n] for n in shared], [PAPER[n] for n in shared])
            tables.row("Geometric mean of the ratio", means, "", "", "")


if __name__ == "__main__":
    main()
