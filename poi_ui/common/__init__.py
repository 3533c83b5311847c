"""What every page shares: the shell, the theme, escaping and the cache."""
