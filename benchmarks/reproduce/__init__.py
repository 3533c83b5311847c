"""The paper's experiments, run again and written into docs/reproduction.md."""
