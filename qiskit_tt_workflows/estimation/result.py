"""What ``estimate`` returns."""

from dataclasses import dataclass

_WEAK_SIGNAL = 0.3
"""Below this, twins and the real state differ in more ways than the misfit can show."""


@dataclass(frozen=True)
class Estimate:
    """An expectation value from a noisy device.

    Attributes:
        value: Corrected for the noise.
        error: One standard error, from the shots and the misfit together.
        raw: From the same shots of the real circuit, with no correction.
        classical: The value of the nearest twin, which is known without the device.
        reference: The value in the reference state, such as Hartree-Fock's.
        misfit: The part of ``error`` that is due to how the twins differ from the real state.
        signal: The share of the twins' known signal that the device returned.
        reliable: False if the signal was gone. Then ``value`` is ``raw``, and ``error`` spans the
            operator's range.
        kept: The share of the real circuit's readings of occupations that were used.
        shots: How many were spent, twins and pilot included.
    """

    value: float
    error: float
    raw: float
    classical: float
    reference: float
    misfit: float
    signal: float
    reliable: bool
    kept: float
    shots: int

    @property
    def warning(self) -> str | None:
        """Why the value should be doubted, if it should."""
        share = f"the twins came back with {max(0, self.signal):.1%} of their signal"
        if not self.reliable:
            return (
                f"the signal is gone: {share}, which cannot be told from noise. The value is "
                "uncorrected, and says nothing. Use fewer gates, more shots or a better device."
            )
        if self.signal < _WEAK_SIGNAL:
            return (
                f"the signal is weak: {share}, so the error may be larger than stated. Use fewer "
                "gates or a better device."
            )
        return None
