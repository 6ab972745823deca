"""Addresses from a map: `building` makes the index, and `matching` looks addresses up in it."""
