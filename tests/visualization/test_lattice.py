import numpy as np
import pytest
from qiskit_nature.second_q.hamiltonians.lattices import (
    BoundaryCondition,
    HexagonalLattice,
    SquareLattice,
)

from qiskit_tt_mappers import (
    CompactMapper,
    visualization,
)
from tests.visualization.figures import texts


@pytest.mark.parametrize("lattice", [SquareLattice(4, 4), HexagonalLattice(2, 3)])
def test_a_lattice_shows_every_qubit(lattice):
    mapper = CompactMapper(lattice)
    assert list(map(int, texts(visualization.draw_lattice(mapper)))) == list(
        range(mapper.num_qubits)
    )


@pytest.mark.parametrize(("boundary", "stubs"), [("OPEN", 0), ("PERIODIC", 16)])
def test_no_line_crosses_a_periodic_lattice(boundary, stubs):
    lattice = SquareLattice(4, 4, boundary_condition=BoundaryCondition[boundary])
    figure = visualization.draw_lattice(CompactMapper(lattice))
    [ax], qubits = figure.axes, texts(figure)
    arrows = [(text.xy, text.xyann) for text in ax.texts if not text.get_text()]
    lines = [line.get_xydata() for line in ax.lines if len(line.get_xydata()) == 2]
    assert len(arrows) == 24 and len(qubits) == CompactMapper(lattice).num_qubits
    assert max(np.linalg.norm(np.subtract(*ends)) for ends in arrows + lines) < 1.2
    assert sum(line.get_linestyle() == ":" for line in ax.lines) == stubs
