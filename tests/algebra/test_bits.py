import numpy as np
from hypothesis import given

from qiskit_tt_mappers.algebra import bits
from tests.helpers import seeds


@given(seeds)
def test_rows_words_and_integers_hold_the_same_bits(random):
    width = int(random.choice([1, 63, 64, 65, 200]))
    rows = random.random((3, width)) < 0.5
    values = [int("".join("01"[int(bit)] for bit in row[::-1]), 2) for row in rows]
    assert bits.to_ints(bits.pack(rows)) == values
    assert (bits.unpack(bits.from_ints(values, width), width) == rows).all()
    assert list(bits.ones(values[0])) == np.flatnonzero(rows[0]).tolist()
    assert bits.mask_of(np.flatnonzero(rows[0])) == values[0]


def test_mix_gives_the_first_word_of_splitmix64():
    assert bits.mix(bits.GOLDEN) == 0xE220A8397B1DCDAF
