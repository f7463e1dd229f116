"""Built-in devices, and the working graph of any backend, target or coupling map."""
