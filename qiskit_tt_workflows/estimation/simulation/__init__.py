"""A local noisy device."""
