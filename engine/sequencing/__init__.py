"""Ordering the stops of one route."""
