"""The driver that every search shares, and the search over Clifford circuits."""
