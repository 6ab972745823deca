"""Telling which customer a row is, where its id is missing or cannot be trusted."""
