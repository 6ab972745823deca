"""Versions and matrices that are stored as their differences from the one before."""
