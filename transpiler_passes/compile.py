"""The entry points: compiling an ansatz, and a pass manager for any circuit."""

from qiskit.circuit import ParameterVector
from qiskit.transpiler import PassManager, Target

from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device, working_target
from transpiler_passes.compiled import METHODS, CompiledAnsatz
from transpiler_passes.passes.fewest_gates import FewestGates
from transpiler_passes.passes.stages import init_stage, layout_stage, native_stage
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.qiskit_io.native import to_native
from transpiler_passes.state_preparation.methods import by_bonsai, by_frame
from transpiler_passes.steps.preparation import Preparation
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
        effort: Scales the number of moves. 0.03 is the quick level.
        n_jobs: joblib's workers. By default, all cores.
        preserve_fock: For ``"frame"``. If false, a few gates are saved but samples cannot be
            decoded.
        hamiltonian: For ``"frame"``: the operator that will be measured. If the last frame would
            need more shots for it than Jordan-Wigner, a few gates go to a better one.
        search: For ``"treespilation"``: the tree stays ``"connected"`` on the device, is
            ``"free"``, or is Jordan-Wigner's with only its ``"modes"`` shuffled.
        cost: For ``"treespilation"``: ``"pauli"``, ``"transpiled"`` for the gates of our ladders,
            ``"qiskit"`` for those that Qiskit's transpiler leaves, or a function of a mapper and of
            its list of device qubits.
        progress: Show progress bars. By default, in a terminal or notebook.
        objective: What to minimise: ``"balanced"``, which is gates × depth^¼, ``"gates"``,
            ``"depth"``, or the ``"error"`` that the target's gate errors and idle time predict.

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
        return _compiled(result, ansatz, graph, target, method)


def _compiled(
    result: Preparation, ansatz: FermionicAnsatz, graph: DeviceGraph, target: Target, method: str
) -> CompiledAnsatz:
    slots = list(ParameterVector("_", len(ansatz.angles)))
    template = to_native(preparation_circuit(result, ansatz, slots, graph.num_qubits), target)
    template.global_phase = 0
    return CompiledAnsatz(
        _template=template,
        _ansatz=ansatz,
        _mapper=result.mapper,
        _placement=result.placement,
        _method=method,
        _history=result.history,
    )


def generate_pass_manager(
    device: Device,
    seed: int | None = None,
    *,
    method: str = "frame",
    effort: float = 1.0,
    n_jobs: int | None = None,
    objective: str = "balanced",
) -> PassManager:
    """A pass manager for the result of ``FermionicAnsatz.to_circuit``, and for any other circuit.

    A fermionic circuit gets a new mapping, which ``load_mapper(circuit.metadata["mapper"])``
    returns. Any other circuit keeps its unitary: its ``PauliEvolutionGate``s are synthesised
    together, and if Qiskit's level 3 does better, that result is taken. For each gate whose formula
    says ``preserve_order=False``, ``metadata["term_orders"]`` gives the order of its terms.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        method: ``"frame"``, ``"treespilation"`` or ``"bonsai"``.
        effort: Scales the number of moves. 0.03 is the quick level.
        n_jobs: joblib's workers. By default, all cores.
        objective: As for ``compile_ansatz``.

    Returns:
        A pass manager whose circuits are laid out on the device, in its own gates.

    Raises:
        ValueError: An option is unknown or out of range.
    """
    _check_method(method)
    settings, target = Settings(seed, effort, n_jobs, objective=objective), working_target(device)
    ours = init_stage(target) + layout_stage(method, target, settings) + native_stage(target)
    return PassManager([FewestGates(ours, target, settings)])


def _numeric_terms(hamiltonian: Operator, num_modes: int) -> list[Term]:
    hamiltonian = check_operator(hamiltonian)
    if hamiltonian.is_parameterized():
        raise ValueError("the Hamiltonian has symbolic coefficients. Bind them to typical values.")
    return hermitian_terms([hamiltonian], num_modes, "the Hamiltonian")[0]


def _check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}.")
