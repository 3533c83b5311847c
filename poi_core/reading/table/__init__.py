"""From the chosen reading to data frames, and the checks of the result."""
