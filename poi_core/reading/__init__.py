"""From bytes to data frames: containers, dialects and layouts."""
