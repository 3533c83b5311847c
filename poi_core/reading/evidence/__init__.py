"""What speaks for each way of reading a table. Nothing here decides."""
