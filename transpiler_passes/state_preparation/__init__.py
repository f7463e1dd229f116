"""What the reference state makes free: reduction, controls and the last frame."""
