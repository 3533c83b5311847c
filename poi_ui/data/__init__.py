"""The visitor's data: where they come from, what was chosen about them, and the controls."""
