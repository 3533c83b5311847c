"""The analysis page, which PCA, LDA, SIR, CCA and ICS each describe in a few lines."""
