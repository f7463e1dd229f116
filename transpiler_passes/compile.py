"""The entry points: compiling an ansatz, and a pass manager for any circuit."""

import warnings

from qiskit.transpiler import PassManager

from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.fewest_gates import FewestGates
from transpiler_passes.results.ansatz import METHODS, CompiledAnsatz
from transpiler_passes.results.circuit import check_tolerance
from transpiler_passes.state_preparation.methods import by_bonsai, by_frame
from transpiler_passes.treespilation.annealing import TreeCost
from transpiler_passes.treespilation.method import by_treespilation

MAX_STRINGS = 500_000


def compile_ansatz(
    ansatz: FermionicAnsatz,
    device: Device,
    method: str = "frame",
    seed: int | None = None,
    effort: float = 1.0,
    n_jobs: int | None = None,
    *,
    preserve_fock: bool = True,
    hamiltonian: Operator | None = None,
    search: str = "connected",
    cost: TreeCost | str = "pauli",
    progress: bool | None = None,
    objective: str = "balanced",
) -> CompiledAnsatz:
    """Chooses a mapping and a circuit that make the ansatz's state, up to a global phase.

    Args:
        ansatz: Its symbolic angles stay symbolic.
        device: A backend, target or coupling map.
        method: ``"frame"``, ``"treespilation"`` or ``"bonsai"``.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: How long to search: the nearest of 0.03, 0.1, 0.3, 1, 2, 4 and so on. For one seed,
            more never gives a worse circuit.
        n_jobs: joblib's workers. By default, all cores.
        preserve_fock: For ``"frame"``. If false, a few gates are saved but samples cannot be
            decoded.
        hamiltonian: For ``"frame"``: the operator that will be measured. If the last frame would
            need more shots for it than Jordan-Wigner, a few gates go to a better one.
        search: For ``"treespilation"``: the tree stays ``"connected"`` on the device, is
            ``"free"``, or is Jordan-Wigner's with only its ``"modes"`` shuffled.
        cost: For ``"treespilation"``: the paper's ``"pauli"``; ``"shared"``, which also sees the
            gates that neighbouring strings share, and usually gives the fewest; ``"transpiled"``
            for the gates of our ladders; ``"qiskit"`` for those that Qiskit's transpiler leaves;
            or a function of a mapper and of its list of device qubits.
        progress: Show progress bars. By default, in a terminal or notebook.
        objective: What to minimise: ``"balanced"``, which is gates × depth^¼, ``"gates"``,
            ``"depth"``, or the ``"error"`` that the target's gates, readouts and idle time predict.

    Returns:
        The circuit with its mapping. After Ctrl-C it is the best one so far, with a warning.

    Raises:
        TypeError: The ansatz is not a ``FermionicAnsatz``, or the device is none of those types.
        ValueError: An option is unknown, the ansatz is too long, or the device too small.
    """
    if not isinstance(ansatz, FermionicAnsatz):
        raise TypeError(
            f"expected a FermionicAnsatz, not {type(ansatz).__name__}. "
            "FermionicAnsatz.from_circuit converts Nature's UCC circuits."
        )
    _check_method(method)
    if method != "treespilation" and (search, cost) != ("connected", "pauli"):
        raise ValueError('search and cost are options of method="treespilation".')
    if method != "frame" and (hamiltonian is not None or not preserve_fock):
        warnings.warn(
            f'method="{method}" ignores hamiltonian and preserve_fock, which belong to "frame".',
            stacklevel=2,
        )
    if method == "bonsai" and (effort != 1 or objective != "balanced"):
        warnings.warn(
            'method="bonsai" does not search, so it ignores effort and objective.', stacklevel=2
        )
    if (count := sum(map(len, ansatz.terms))) > MAX_STRINGS:
        raise ValueError(
            f"the ansatz has {count:,} Pauli strings, but the limit is {MAX_STRINGS:,}."
        )
    settings = Settings(seed, effort, n_jobs, progress, objective)
    graph, target = DeviceGraph.with_target(device)
    if method != "frame":  # The frame search needs only the qubits that vary.
        graph.check_fits(ansatz.num_modes, "the ansatz")
    with keep_best_on_interrupt():
        if method == "bonsai":
            result = by_bonsai(ansatz, graph)
        elif method == "treespilation":
            result = by_treespilation(ansatz, graph, settings, search=search, cost=cost)
        else:
            terms = None if hamiltonian is None else _numeric_terms(hamiltonian, ansatz.num_modes)
            result = by_frame(
                ansatz, graph, settings, preserve_fock=preserve_fock, hamiltonian=terms
            )
        return CompiledAnsatz._from_steps(result, ansatz, target, method)


def generate_pass_manager(
    device: Device,
    seed: int | None = None,
    *,
    method: str = "frame",
    effort: float = 1.0,
    n_jobs: int | None = None,
    objective: str = "balanced",
    qubits_initially_zero: bool = False,
    tolerance: float = 0.0,
) -> PassManager:
    """A pass manager for any circuit, such as Nature's ``UCCSD``.

    It finds the circuit's Pauli rotations, however they are wrapped or written out, and synthesises
    them together. If Qiskit's level 3 does better and is exact, that result is taken. For each gate
    whose formula says ``preserve_order=False``, ``metadata["term_orders"]`` gives the order of its
    terms. The result of ``FermionicAnsatz.to_circuit`` gets a new mapping instead, which
    ``load_mapper(circuit.metadata["mapper"])`` returns.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        method: ``"frame"``, ``"treespilation"`` or ``"bonsai"``.
        effort: How long to search: the nearest of 0.03, 0.1, 0.3, 1, 2, 4 and so on. For one seed,
            more never gives a worse circuit.
        n_jobs: joblib's workers. By default, all cores.
        objective: As for ``compile_ansatz``.
        qubits_initially_zero: Keep only the state that the circuit makes from |0…0⟩, up to a
            phase, which takes fewer gates. By default the unitary is kept. Either way,
            ``observable.apply_layout(result.layout)`` is what to measure. This is the drop-in for
            ffsim's pass manager: its circuits are compiled by orbital frames, and their classical
            registers get bits of the same distribution.
        tolerance: With ``qubits_initially_zero``, as for ``compile_circuit``. It applies to
            circuits of orbital rotations and interactions, and others stay exact.

    Returns:
        A pass manager whose circuits are laid out on the device, in its own gates.

    Raises:
        ValueError: An option is unknown or out of range.
    """
    _check_method(method)
    settings = Settings(seed, effort, n_jobs, objective=objective)
    if check_tolerance(tolerance) and not qubits_initially_zero:
        raise ValueError(
            "tolerance is a distance of states, so it needs qubits_initially_zero=True."
        )
    whole = FewestGates(
        device,
        settings,
        method=method,
        qubits_initially_zero=qubits_initially_zero,
        tolerance=float(tolerance),
    )
    return PassManager([whole])


def _numeric_terms(hamiltonian: Operator, num_modes: int) -> list[Term]:
    hamiltonian = check_operator(hamiltonian)
    if hamiltonian.is_parameterized():
        raise ValueError("the Hamiltonian has symbolic coefficients. Bind them to typical values.")
    return hermitian_terms([hamiltonian], num_modes, "the Hamiltonian")[0]


def _check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}.")
