"""Kernels that read operator labels and expand them into Majorana monomials."""

from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, mix
from qiskit_tt_mappers.algebra.kernel import helper, inner

CREATE, DESTROY, MAJORANA = 0, 1, 2
_PLUS, _MINUS, _UNDERSCORE, _END, _DIGIT, _SPACE = b"+-_;0 "


class Products(NamedTuple):
    """The terms of some operators, each a coefficient times a product of factors.

    Attributes:
        factors: From ``parse_labels``.
        starts: Where each term's factors start.
        coefficients: One for each term.
        tags: Terms with different tags are never merged.
    """

    factors: Array
    starts: Array
    coefficients: Array
    tags: Array


@inner
def parse_labels(text: Array, factors: Array, starts: Array) -> bool:
    """Reads labels that each end in ";" as factors (4 · index + kind).

    Args:
        text: The labels, as bytes.
        factors: Takes them. It has an entry for each underscore.
        starts: Zeros, one more than the labels. It takes where each term's factors start.

    Returns:
        Whether the labels were well formed.
    """
    count = term = position = 0
    kind = MAJORANA
    while position < len(text):
        character = text[position]
        position += 1
        if character == _UNDERSCORE:
            if not _DIGIT <= text[position] <= _DIGIT + 9:
                return False
            index = 0
            while _DIGIT <= text[position] <= _DIGIT + 9:
                index = min(10 * index + text[position] - _DIGIT, 1 << 28)
                position += 1
            factors[count] = 4 * index + kind
            count += 1
            kind = MAJORANA
        elif (character == _PLUS) | (character == _MINUS) and text[position] == _UNDERSCORE:
            kind = CREATE if character == _PLUS else DESTROY
        elif character == _END:
            term += 1
            starts[term] = count
        elif character > _SPACE:
            return False
    return True


@helper
def _first_monomial(
    factors: Array, start: int, stop: int, mask: Array, modes: Array, turns: Array
) -> tuple[int, int]:
    """Sorts a term's factors in place, and writes the first monomial of its expansion.

    Each mode left with a†, a, n or 1 − n contributes (m + i^turn · m')/2, where m' is m with both
    of the mode's Majoranas toggled. Returns the number of such modes, or −1 if the term is zero,
    and the power of i that sorting cost.
    """
    power = 0
    for i in range(start + 1, stop):
        j = i
        while j > start and factors[j - 1] >> 2 > factors[j] >> 2:
            factors[j - 1], factors[j] = factors[j], factors[j - 1]
            power += 2
            j -= 1
    count = 0
    while start < stop:
        index, kind = factors[start] >> 2, factors[start] & 3
        end = start + 1
        if kind == MAJORANA:
            mask[index >> 6] ^= ONE << np.uint64(index & 63)
        else:
            while end < stop and factors[end] >> 2 == index:
                if factors[end] == factors[end - 1]:
                    return -1, 0
                end += 1
            odd = (end - start) & 1
            mask[index >> 5] ^= np.uint64(odd) << np.uint64(2 * index & 63)
            modes[count] = index
            turns[count] = 3 if (kind == CREATE) == (odd == 1) else 1
            count += 1
        start = end
    return count, power


@helper
def _slot(keys: Array, row: int, table: Array) -> int:
    """Where the key in ``row`` is, or belongs, in an open-addressing table of row numbers."""
    code = ZERO
    for word in range(keys.shape[1]):
        code = mix(code + keys[row, word] + GOLDEN)
    slot = np.int64(code >> ONE) & (len(table) - 1)
    while table[slot]:
        difference = ZERO
        for word in range(keys.shape[1]):
            difference |= keys[table[slot], word] ^ keys[row, word]
        if not difference:
            break
        slot = (slot + 1) & (len(table) - 1)
    return slot  # type: ignore[return-value]


@inner
def rehash(keys: Array, used: int, table: Array) -> None:
    """Enters rows 1 to ``used`` into an empty table.

    Args:
        keys: The rows.
        used: How many are in use.
        table: The slots, a power of two in number.
    """
    for row in range(1, used + 1):
        table[_slot(keys, row, table)] = row


@inner
def accumulate(
    products: Products, term: int, keys: Array, sums: Array, used: int, table: Array, scratch: Array
) -> tuple[int, int, int]:
    """Adds terms, from ``term`` on, until they end or the next might not fit.

    A key is a monomial's mask followed by its term's tag; row 0 is scratch. A row of ``sums`` is
    the real part, the imaginary part and the size of what went into them.

    Args:
        products: The terms. Each one's factors are sorted in place.
        term: The first term to add.
        keys: The monomials so far.
        sums: Their coefficients so far.
        used: The rows in use.
        table: The hash table of the keys.
        scratch: Two rows, each with room for every mode.

    Returns:
        The next term, the rows in use, and log₂ of the rows that the next term needs.
    """
    factors, starts, coefficients, tags = products
    words = keys.shape[1] - 1
    modes, turns, mask = scratch[0], scratch[1], keys[0]
    row: Any = 0
    while term < len(coefficients):
        for word in range(words):
            mask[word] = ZERO
        mask[words] = tags[term]
        count, power = _first_monomial(factors, starts[term], starts[term + 1], mask, modes, turns)
        if count > 40 or (count >= 0 and used + (1 << count) >= len(keys)):
            coefficients[term] *= 1 - (power & 2)  # Its factors stay sorted for the next call.
            return term, used, count
        size = 0 if count < 0 else 1 << count
        real, imaginary = coefficients[term].real / size, coefficients[term].imag / size
        for step in range(size):
            if step:  # A Gray code: one mode changes its choice.
                k = lowest_bit(step)
                mask[modes[k] >> 5] ^= np.uint64(3) << np.uint64(2 * modes[k] & 63)
                power += turns[k]
                turns[k] = 4 - turns[k]
            # Terms on the same modes meet their monomials in the order in which those were entered.
            row += 1
            difference = np.uint64(row > used)
            for word in range(words + 1):
                difference |= keys[min(row, used), word] ^ mask[word]
            if difference:
                slot = _slot(keys, 0, table)
                if not table[slot]:
                    used += 1
                    table[slot] = used
                    for word in range(words + 1):
                        keys[used, word] = mask[word]
                row = table[slot]
            cosine, sine = (1 - (power & 2)) * (~power & 1), (1 - (power & 2)) * (power & 1)
            sums[row, 0] += cosine * real - sine * imaginary
            sums[row, 1] += sine * real + cosine * imaginary
            sums[row, 2] += abs(real) + abs(imaginary)
        term += 1
    return term, used, 0
