"""The floor and the map as plain text, for screens and for driver sheets."""
