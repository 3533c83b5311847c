"""From centred data to the pair (A, B) of each analysis."""
