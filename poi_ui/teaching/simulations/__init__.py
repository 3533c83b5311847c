"""The Simulations page: data whose truth is known."""
