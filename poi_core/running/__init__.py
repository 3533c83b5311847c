"""Carrying out a recipe: the path, the stop, the checks, and the tables that follow."""
