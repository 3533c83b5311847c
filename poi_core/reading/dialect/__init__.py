"""Text to cells: the encoding, the wrapping, the separator and the decimal mark."""
