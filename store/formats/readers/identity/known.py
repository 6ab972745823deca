"""The places that an instance has or once had, against which a new version is matched."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count

from engine.model import Customer, Depot
from store.formats.options import FileOptions
from store.formats.readers.identity.matching import SAME_SITE, Ground, Particulars, match


class Known:
    """`new` are the places of the file. `same` has, by index, the known place that each is."""

    def __init__(self, options: FileOptions, new: Sequence[Particulars], geographic: bool) -> None:
        last = options.last
        assert last is not None
        names = {place.name for place in new}

        def particulars(place: Customer | Depot) -> Particulars:
            own = Particulars.of(place, names)
            return own if geographic == last.geographic else replace(own, position=None)

        present = [particulars(place) for place in last.places]
        former = [particulars(place) for place in options.former.customers]
        self.by_id = {place.id: place for place in (*former, *present)}
        self._taken = {*self.by_id, *options.former.ids}
        self.ground = Ground(present, geographic)
        # A row with no name at the depot's position is no depot for that.
        if not last.depot.name and present[0].name and present[0].name not in names:
            del present[0]
        self.same = dict(match(present, new, self.ground))
        if former and (rest := [index for index in range(len(new)) if index not in self.same]):
            found = match(former, [new[index] for index in rest], self.ground)
            returned = {rest[at]: place for at, place in found.items()}
            self.same |= {i: p for i, p in returned.items() if self._is_back(new[i], p, new)}

    def _is_back(self, place: Particulars, was: Particulars, new: Sequence[Particulars]) -> bool:
        """Among the few that are left over, a chain's name may look like one shop's."""
        metres = self.ground.metres(place.position, was.position)
        if (metres is not None and metres <= SAME_SITE) or (place.address == was.address != ""):
            return True
        return sum(other.name == place.name for other in new) == 1

    def was_used(self, id_: str) -> bool:
        return id_ in self._taken

    def new_numbers(self, also_taken: Container[str] = ()) -> Iterator[str]:
        """Ids that nobody ever had, so that no past order passes to a newcomer."""
        numbers = (int(id_) for id_ in self._taken if id_.isdecimal() and len(id_) < 10)
        ids = map(str, count(max(numbers, default=0) + 1))
        return (id_ for id_ in ids if id_ not in self._taken and id_ not in also_taken)
