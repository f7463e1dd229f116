"""Product formulas for time evolution, as steps on a device."""
