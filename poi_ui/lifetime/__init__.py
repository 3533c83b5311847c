"""Who owns what a visitor leaves on the server, and for how long."""
