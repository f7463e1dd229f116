"""The kernel that multiplies edge and vertex operators along shortest paths.

With γ′ the odd Majorana of a mode and V = 1 − 2n, γ′ = iγV and γγ′ = iV. So a monomial is a power
of i, times γ on some sites, times V on some. The γ are paired, and a pair is a path of iE = γγ.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import inner, kernel
from qiskit_tt_mappers.algebra.paulis import multiply_into


@inner
def _separation(distances: Array, spins: int, a: int, b: int) -> int:
    """A pair of different spins counts as far apart: its path holds a whole parity string."""
    return distances[a, b] + len(distances) * (a % spins != b % spins)


@inner
def _partner(sites: Array, count: int, distances: Array, spins: int) -> int:
    """The place of the first site's partner: the nearest, or for four sites the best pairing."""
    best, lowest = 1, 1 << 60
    for k in range(1, count):
        total = _separation(distances, spins, sites[0], sites[k])
        if count == 4:
            total += _separation(distances, spins, sites[1 + (k == 1)], sites[3 - (k == 3)])
        if total < lowest:
            best, lowest = k, total
    return best


@inner
def _remove(sites: Array, count: int, place: int) -> int:
    for k in range(place, count - 1):
        sites[k] = sites[k + 1]
    return count - 1


@kernel
def multiply_paths(
    masks: Array,
    x: Array,
    z: Array,
    phase: Array,
    links: Array,
    distances: Array,
    spins: int,
    corner: int,
) -> tuple[Array, Array, Array, int]:
    """The strings of the monomials, and the first one that has none, or −1.

    ``links[site]`` lists (neighbour, row of γγ in the table). The table's last row is γ(corner).
    """
    out_x = np.zeros((len(masks), x.shape[1]), np.uint64)
    out_z = np.zeros((len(masks), x.shape[1]), np.uint64)
    out_phase = np.zeros(len(masks), np.uint8)
    sites, vertices = np.empty(len(distances) + 1, np.int64), np.empty(len(distances), np.int64)
    for k in range(len(masks)):
        count = power = 0
        for word in range(masks.shape[1]):
            rest = masks[k, word]
            while rest:
                index = 64 * word + lowest_bit(rest)
                rest &= rest - ONE
                if count and sites[count - 1] == index >> 1:
                    count -= 1
                else:
                    sites[count], count = index >> 1, count + 1
                if index & 1:
                    vertices[power], power = index >> 1, power + 1
        num_vertices, odd = power, count & 1
        if odd:
            if corner < 0:
                return out_x, out_z, out_phase, k
            sites[count], place = corner, 0
            while sites[place] != corner:
                place += 1
            power += 2 * (count - 1 - place) * (place < count)
            count = _remove(sites, count, place) if place < count else count + 1
        while count:
            place = _partner(sites, count, distances, spins)
            here, goal = sites[0], sites[place]
            if distances[here, goal] >= len(distances):
                return out_x, out_z, out_phase, k
            power += 2 * (place - 1)
            count = _remove(sites, _remove(sites, count, place), 0)
            while here != goal:
                link = 0
                while distances[links[here, link, 0], goal] >= distances[here, goal]:
                    link += 1
                here, row = links[here, link, 0], links[here, link, 1]
                power += phase[row] + multiply_into(out_x, out_z, k, x, z, row)
        if odd:
            power += phase[-1] + multiply_into(out_x, out_z, k, x, z, len(phase) - 1)
        for j in range(num_vertices):
            out_z[k, vertices[j] >> 6] ^= ONE << np.uint64(vertices[j] & 63)
        out_phase[k] = power & 3
    return out_x, out_z, out_phase, -1
