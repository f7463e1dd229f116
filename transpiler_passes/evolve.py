"""The entry point for dynamics: from a Hamiltonian to a circuit that evolves a state under it."""

from collections.abc import Iterable

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.conventions import Conventions, spin_order_of
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_occupied,
    check_operator,
    count_modes,
)
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.dynamics.formula import Formula, check_length
from transpiler_passes.dynamics.methods import METHODS, Task
from transpiler_passes.dynamics.model import Model
from transpiler_passes.qiskit_io.stretches import fractional_couplers, native_stretch
from transpiler_passes.results.evolution import CompiledEvolution


def compile_evolution(
    hamiltonian: Operator,
    device: Device,
    *,
    occupied: Iterable[int],
    time: Angle,
    steps: int = 1,
    order: int = 2,
    method: str = "auto",
    seed: int | None = None,
    effort: float = 1.0,
    objective: str = "balanced",
    n_jobs: int | None = None,
    progress: bool | None = None,
    drop_idle: bool = True,
) -> CompiledEvolution:
    """Compiles exp(−i·time·H)|occupied⟩, up to a phase, choosing the order of the terms.

    The lattice is found from the terms, so neither their order nor the numbering of the modes
    matters. One step is compiled, and repeated. Ctrl-C ends the searches and keeps the best so far.

    Args:
        hamiltonian: Any Hermitian operator. Its coefficients may be linear in parameters.
        device: A backend, target or coupling map.
        occupied: The indices of the modes that are filled at the start.
        time: A number or a parameter.
        steps: The number of Trotter steps.
        order: 1, 2, 4, 6 or 8. At order 1, every other step takes the terms in reverse.
        method: ``"sliding"``, ``"swap_network"``, ``"ladder"``, ``"compact"`` or ``"frame"``.
            ``"auto"`` builds those that can win, and takes the best.
        seed: One seed gives one circuit, in every process. ``None`` is the seed 0.
        effort: Scales the number of moves of the searches.
        objective: What is least in the result: two-qubit ``"gates"``, their ``"depth"``, the
            ``"error"`` that the device reports, or gates × depth^¼ for ``"balanced"``, which
            also takes no ladder that is deeper than the line.
        n_jobs: joblib's workers. By default, all cores.
        progress: Show progress bars. By default, in a terminal or notebook.
        drop_idle: Whether a network leaves out the gates that the initial state makes idle.

    Returns:
        The circuit. Its ``ansatz`` is the exact formula, and its ``method`` the one that was taken.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: The Hamiltonian is not Hermitian, the device has too few qubits or no long
            enough path, the method does not serve this Hamiltonian, or the circuit is too long.

    Examples:
        >>> from qiskit.transpiler import CouplingMap
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> hops = FermionicOp({f"+_{k} -_{k + 1}": -1.0 for k in range(11)}, 12)
        >>> line = CouplingMap.from_line(12)
        >>> compile_evolution(hops + hops.adjoint(), line, occupied=[0, 2, 4, 6, 8, 10], time=1.0)
        <CompiledEvolution by sliding: 12 modes on 12 qubits, 27 two-qubit gates>
    """
    if method not in (known := ("auto", *METHODS)):
        raise ValueError(f"method must be one of {known}, not {method!r}.")
    settings = Settings(0 if seed is None else seed, effort, n_jobs, progress, objective)
    hamiltonian, formula = check_operator(hamiltonian), Formula.checked(time, steps, order)
    size = count_modes(hamiltonian)
    filled = check_occupied(occupied, size)
    graph, target = DeviceGraph.with_target(device)
    if size > len(graph.working):
        raise ValueError(
            f"the Hamiltonian has {size} modes, but the largest working part of {graph.name} has "
            f"{len(graph.working)} qubits. Choose a larger device or a smaller lattice."
        )
    model = Model.of(hermitian_terms([hamiltonian], size, "the Hamiltonian")[0], size)
    check_length(formula.passes * len(model.terms), "Pauli strings")
    values = (formula.time, *(term.weight for term in model.terms))
    symbolic = any(isinstance(value, ParameterExpression) for value in values)
    fractional = fractional_couplers(graph, target, symbolic=symbolic)
    task = Task(model, filled, formula.passes, graph, fractional, settings, drop_idle)
    with keep_best_on_interrupt():
        evolution, sizes = task.choose(method)
    head, cycle = (
        [native_stretch(stretch, target, fractional) for stretch in part]
        for part in (evolution.head, evolution.cycle)
    )
    return CompiledEvolution(
        _head=head,
        _cycle=cycle,
        _formula=formula,
        _reference=FermionicAnsatz(size, filled, []).with_conventions(
            Conventions(spin_order=spin_order_of(hamiltonian))
        ),
        _mapper=evolution.mapper,
        _placement=evolution.placement,
        _method=evolution.method,
        _candidates=sizes,
    )
