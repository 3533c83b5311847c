"""Where the table lies among the cells: its margins, its header and its body."""
