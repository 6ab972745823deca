"""Distances and driving times from an OSRM server."""

from store.formats.roads.fetching import with_legs, with_roads
from store.formats.roads.osrm import Cancelled, ServerDown
from store.formats.roads.settings import chosen_roads, have_moved, parse_roads, roads_text

__all__ = [
    "Cancelled",
    "ServerDown",
    "chosen_roads",
    "have_moved",
    "parse_roads",
    "roads_text",
    "with_legs",
    "with_roads",
]
