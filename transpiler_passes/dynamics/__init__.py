"""Time evolution: product formulas by swap networks, the compact code or the frame search.

Read ``formula`` first, for the words *pass*, *stage* and *stretch*. Then ``model`` sorts a
Hamiltonian's terms, ``methods`` chooses among ``networks``, ``compact`` and ``frames``, and
``first_states`` makes the state that the evolution starts from.
"""
