"""The figures that the command prints."""
