"""From a table to the numbers that are analysed, and the checks of a study."""
