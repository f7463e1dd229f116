"""From a molecule to an answer."""
