"""The recorded days again, with another fleet or other goods."""
