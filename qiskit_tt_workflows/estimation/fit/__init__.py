"""From shots to a corrected value and its error."""
