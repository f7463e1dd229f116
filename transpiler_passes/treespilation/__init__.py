"""Annealing over ternary trees and their places on a device (arXiv:2403.03992)."""
