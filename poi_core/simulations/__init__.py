"""Data whose true eigenspace is known."""
