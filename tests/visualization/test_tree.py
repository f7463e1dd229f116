import pytest

from qiskit_tt_mappers import (
    BonsaiMapper,
    TernaryTree,
    get_device,
    visualization,
)
from tests.visualization.figures import texts


@pytest.mark.parametrize("size", [1, 12, 127])
def test_a_tree_shows_each_qubit_once_and_each_mode_twice(size):
    assert sorted(map(int, texts(visualization.draw_tree(TernaryTree.balanced(size))))) == sorted(
        [*range(size)] * 3
    )


def test_a_mapper_is_not_taken_for_its_tree():
    with pytest.raises(TypeError, match=r"mapper\.tree"):
        visualization.draw_tree(BonsaiMapper(get_device("line:3")))
