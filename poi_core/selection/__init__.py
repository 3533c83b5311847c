"""Paths of penalties, and choosing among them on held-out data."""
