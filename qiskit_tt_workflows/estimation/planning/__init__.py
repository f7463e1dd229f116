"""What is known before anything runs: the terms, their bases, and the one circuit."""
