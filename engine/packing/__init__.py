"""Packers: they decide where items stand on the floor."""
