"""The one solver behind every method: from a pair (A, B) to sparse eigenvectors."""
