"""One visitor's choices and jobs."""
