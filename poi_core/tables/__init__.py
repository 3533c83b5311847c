"""From bytes to a table of samples and variables, and on to a matrix ready for analysis."""
