"""Blocks on a device."""

import numpy as np

from tests.strings import (
    SHAPES,
    assert_is_product,
    on_pairs,
)
from transpiler_passes.routing.assembly import Assembly
from transpiler_passes.routing.blocks import gather


def test_equal_blocks_have_one_shape_and_a_gap_is_crossed():
    strings = [*on_pairs([(0, 1)]), *on_pairs([(2, 3)])[::-1], *on_pairs([(3, 5)])]
    assembly = Assembly(strings, [0] * 9, gather(strings, [0] * 9, 2), SHAPES["line"])
    placed = [assembly.placed(block, range(6)) for block in range(3)]
    assert placed[0].shape == placed[1].shape and placed[2].region == [3, 5, 4]
    program = assembly.program(placed, 16, np.random.default_rng(0))
    assert_is_product(program, strings, SHAPES["line"], program.order)
