"""Speed, memory and accuracy beside other tools, and the paper's experiments."""
