"""Trotter steps of constant depth under the compact mapping of arXiv:2003.06939."""
