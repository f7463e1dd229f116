"""Sharing the shots among states, bases and folds, and the circuits among jobs."""
