"""What is written from a result: tables, the methods paragraph, the script and the report."""
