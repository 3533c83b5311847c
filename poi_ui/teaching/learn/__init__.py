"""The Learn page: a short lesson, and the iteration stage by stage."""
