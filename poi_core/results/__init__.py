"""Checking a fit on unseen samples, reading it, and taking it away."""
