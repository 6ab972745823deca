"""Distances and driving times from a map or an OSRM server."""

from store.maps.work import Cancelled, notes_to
from store.roads.fetching import with_legs, with_roads
from store.roads.hired import with_own_roads
from store.roads.osrm import ServerDown
from store.roads.settings import chosen_roads, covering_map, roads_for, suggested_map

__all__ = [
    "Cancelled",
    "ServerDown",
    "chosen_roads",
    "covering_map",
    "notes_to",
    "roads_for",
    "suggested_map",
    "with_legs",
    "with_own_roads",
    "with_roads",
]
