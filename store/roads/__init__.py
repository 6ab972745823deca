"""Distances and driving times from an OSRM server."""

from store.roads.fetching import with_legs, with_roads
from store.roads.osrm import Cancelled, ServerDown
from store.roads.settings import chosen_roads

__all__ = [
    "Cancelled",
    "ServerDown",
    "chosen_roads",
    "with_legs",
    "with_roads",
]
