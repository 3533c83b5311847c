"""Whether a result is real: nested assessment, permutation, stability and the verdict."""
