"""Expectation values from a noisy device: what to measure, and how to correct it.

``estimate`` builds an ``Experiment`` and runs it. The data goes through these stages:

    arguments    checks the circuits and the operators
    planning/    makes the ``EstimatePlan``: terms, bases, and each circuit with its twins/
    scheduling/  shares the shots out, as ``Job``s
    dispatch     submits their circuits/ to a sampler, to IBM by ``runtime``, or to simulation/
    fit/         corrects the shots, and gives ``Estimate``s
    files/       saves all of this at each step

There are two corrections. A molecule is calibrated by twins, in ``scheduling/twins`` and
``fit/correction``. A quench is folded and extrapolated, in ``scheduling/folds`` and
``fit/extrapolation``.

The words of this package:

    point     one circuit of a series, such as one time of a quench
    term      one Pauli string of an operator. A *diagonal* term changes no occupation.
    shift     adding multiples of conserved charges to an operator, so that it needs fewer shots
    twin      the same gates at angles where the result is known. The *anchor* is the twin nearest
              to the real state, and the only one of a folded quench. The others are *probes*.
    twirl     one random Pauli dressing of a circuit
    quartet   four twirls whose coherent errors cancel. Each is a *member*.
    fold      how many times a circuit's noise is there. See ``circuits/folding`` for the fold 2.
    signal    the share of a value that the noise leaves
    misfit    the part of an error that is due to the correction, and not to the shots
"""
