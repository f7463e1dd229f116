"""Classical values to judge a device by: the exact evolution, and the circuits without noise.

Their difference is the Trotter error. ``choice`` picks a solver: ``free`` fermions at any size, a
``sector`` of fixed particle numbers, or ``matrix_products``.
"""
