"""Fermionic swap networks: the modes change places on a line, and each term acts as its two meet.

``network`` defines one. ``search`` finds one with the kernels of ``band`` and ``crossings``,
``two_rows`` runs one for each spin, and ``passes`` turns it into steps through ``writer``.
"""
