"""Other libraries' fermionic circuits: reading them, and choosing how to compile them."""
