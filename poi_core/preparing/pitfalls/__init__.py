"""The faults of design that make a sound method give a wrong conclusion."""
