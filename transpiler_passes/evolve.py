"""The entry point for dynamics: from a Hamiltonian to a circuit that evolves a state under it."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.conventions import spin_order_of
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator, count_modes
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.dynamics.first_states import FirstState
from transpiler_passes.dynamics.formula import Formula, check_length
from transpiler_passes.dynamics.methods import METHODS, EvolutionTask
from transpiler_passes.dynamics.model import InteractionGraph
from transpiler_passes.qiskit_io.stretches import fractional_couplers, native_stretch
from transpiler_passes.results.evolution import CompiledEvolution


def compile_evolution(
    hamiltonian: Operator,
    device: Device,
    *,
    occupied: Iterable[int] | None = None,
    initial: FermionicAnsatz | None = None,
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
    repeatable: bool = False,
) -> CompiledEvolution:
    """Compiles exp(−i·time·H) on a first state, up to a phase, choosing the order of the terms.

    The lattice is found from the terms, so neither their order nor the numbering of the modes
    matters. One step is compiled, and repeated. Ctrl-C ends the searches and keeps the best so far.

    Args:
        hamiltonian: Any Hermitian operator. Its coefficients may be linear in parameters.
        device: A backend, target or coupling map.
        occupied: The indices of the modes that are filled at the start.
        initial: In place of ``occupied``, any first state, such as ``FermionicAnsatz.singlets``.
        time: A number or a parameter.
        steps: The number of Trotter steps.
        order: 1, 2, 4, 6 or 8. At order 1, every other step takes the terms in reverse.
        method: ``"sliding"``, ``"swap_network"``, ``"ladder"`` (two rows of qubits),
            ``"compact"`` or ``"frame"``. ``"auto"`` builds those that can win, and takes the best.
        seed: One seed gives one circuit, in every process. ``None`` is the seed 0.
        effort: Scales the number of moves of the searches.
        objective: What is least in the result: two-qubit ``"gates"``, their ``"depth"``, the
            ``"error"`` that the device reports, or gates × depth^¼ for ``"balanced"``, which
            also skips the two-row layout if that is deeper than one row.
        n_jobs: joblib's workers. By default, all cores.
        progress: Show progress bars. By default, in a terminal or notebook.
        drop_idle: Whether a network leaves out the gates that the first state makes idle.
        repeatable: Take only a circuit that ``at_times`` can extend to other numbers of steps.
            Otherwise all steps of a small model may be compiled as one shorter block.

    Returns:
        The circuit. Its ``ansatz`` is the first state's preparation and then the exact formula.

    Raises:
        TypeError: An argument is of the wrong kind, or not just one first state is given.
        ValueError: The Hamiltonian is not Hermitian or has other modes than the first state, the
            device has too few qubits or no long enough path, the method does not serve this
            Hamiltonian, or the circuit is too long.

    Examples:
        >>> from qiskit.transpiler import CouplingMap
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> hops = FermionicOp({f"+_{k} -_{k + 1}": -1.0 for k in range(11)}, 12)
        >>> line = CouplingMap.from_line(12)
        >>> compile_evolution(hops + hops.adjoint(), line, occupied=[0, 2, 4, 6, 8, 10], time=1.0)
        <CompiledEvolution by sliding: 12 modes on 12 qubits, 27 two-qubit gates>
    """
    if method not in ("auto", *METHODS):
        raise ValueError(f"method must be one of {('auto', *METHODS)}, not {method!r}.")
    if not drop_idle and method in ("compact", "frame"):
        warnings.warn(
            f'drop_idle is an option of the networks, so "{method}" ignores it.', stacklevel=2
        )
    settings = Settings(
        seed=0 if seed is None else seed,
        effort=effort,
        n_jobs=n_jobs,
        progress=progress,
        objective=objective,
    )
    hamiltonian = check_operator(hamiltonian)
    formula = Formula.checked(time, steps, order)
    initial = _first_state(hamiltonian, occupied, initial)
    num_modes = initial.num_modes
    graph, target = DeviceGraph.with_target(device)
    if num_modes > len(graph.working):
        raise ValueError(
            f"the Hamiltonian has {num_modes} modes, but the largest working part of {graph.name} "
            f"has {len(graph.working)} qubits. Choose a larger device or a smaller lattice."
        )
    [terms] = hermitian_terms([hamiltonian], num_modes, "the Hamiltonian")
    check_length(formula.passes * len(terms) + sum(map(len, initial.terms)), "Pauli strings")
    values = [formula.time, *initial.angles, *(term.weight for term in terms)]
    symbolic = any(isinstance(value, ParameterExpression) for value in values)
    fractional = fractional_couplers(graph, target, symbolic=symbolic)
    task = EvolutionTask(
        model=InteractionGraph.of(terms, num_modes),
        state=FirstState.of(initial),
        passes=formula.passes,
        graph=graph,
        fractional=fractional,
        settings=settings,
        drop_idle=drop_idle,
        repeatable=repeatable,
    )
    with keep_best_on_interrupt():
        evolution, sizes = task.choose(method)
    reference = FermionicAnsatz(num_modes, evolution.state.occupied, generators=[])
    return CompiledEvolution(
        _head=[native_stretch(stretch, target, fractional) for stretch in evolution.head],
        _cycle=[native_stretch(stretch, target, fractional) for stretch in evolution.cycle],
        _formula=formula,
        _reference=reference.with_conventions(initial.conventions),
        _num_preparation=len(evolution.state.factors),
        _mapper=evolution.mapper,
        _placement=evolution.placement,
        _method=evolution.method,
        _candidates=sizes,
    )


def _first_state(
    hamiltonian: Operator, occupied: Iterable[int] | None, initial: FermionicAnsatz | None
) -> FermionicAnsatz:
    """The state that the user gave, checked against the Hamiltonian, and with its spin order."""
    if (occupied is None) == (initial is None) or isinstance(occupied, FermionicAnsatz):
        raise TypeError(
            "give one first state: the filled modes as occupied=, or a FermionicAnsatz as "
            "initial=. A lattice model has one as its attribute initial."
        )
    num_modes = count_modes(hamiltonian)
    if occupied is not None:
        initial = FermionicAnsatz(num_modes, occupied, generators=[])
    if not isinstance(initial, FermionicAnsatz):
        raise TypeError(
            f"initial must be a FermionicAnsatz, not {type(initial).__name__}. Give filled modes "
            "as occupied=, and convert a Nature UCC circuit with FermionicAnsatz.from_circuit."
        )
    if initial.num_modes != num_modes:
        raise ValueError(
            f"the first state has {initial.num_modes} modes, but the Hamiltonian has {num_modes}."
        )
    initial.conventions.check(hamiltonian, num_modes)
    spin_order = initial.conventions.spin_order or spin_order_of(hamiltonian)
    return initial.with_conventions(replace(initial.conventions, spin_order=spin_order))
