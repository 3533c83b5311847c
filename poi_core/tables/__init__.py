"""A table of samples and variables: opening, joining, narrowing and writing it."""
