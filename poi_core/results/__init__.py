"""What one takes away from a fit: labelled tables, new samples, saved files and scripts."""
