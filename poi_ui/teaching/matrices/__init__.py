"""The Matrices page: any eigenproblem, brought as A and B."""
