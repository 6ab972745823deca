"""Instances: their versions, what differs between them, editing and importing."""
