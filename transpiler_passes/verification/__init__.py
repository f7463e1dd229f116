"""Checks of finished circuits, at any size and with no simulation."""
