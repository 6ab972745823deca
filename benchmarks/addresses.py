"""How well and how fast addresses are found, and how building their index grows.

python benchmarks/addresses.py MAP.osm.pbf... [--seed N] [--show]
python benchmarks/addresses.py --growth [--most 2000000]

Addresses are drawn from each map and retyped with made-up mistakes. Times are CPU seconds. Exits
with 1 if a target is missed.
"""

import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import unicodedata
from collections import Counter
from pathlib import Path

from store.addresses.building import write_index
from store.addresses.extracting import House, Road, extract
from store.addresses.grid import SCALE, Spot
from store.addresses.matching import Finder
from store.addresses.street_names import street_name

SAMPLE, FOLDS, NEAR_METRES = 500, 10, 50
LEAST_FOUND, MOST_WRONG, MOST_SECONDS = 0.97, 0.005, 10.0
ABBREVIATIONS = {
    r"(?<=[Ss])tra(ß|ss)e\b": "tr.",
    r"(?<=[Pp])latz\b": "l.",
    r"\bStreet\b": "St",
    r"\bRoad\b": "Rd",
    r"\bDrive\b": "Dr",
    r"\bAvenue\b": "Av.",
    r"\bBoulevard\b": "Bd",
    r"\b(Sankt|Saint)\b": "St.",
}
FIRMS = ("Müller GmbH", "Café Central", "Hotel zur Post", "ACME", "Boulangerie Petit", "Shop 24")
SYLLABLES = [one + other for one in "bdfghklmnprstw" for other in ("a", "el", "in", "o", "ur")]


def mistyped(text, chance):
    letters = [at for at in range(len(text) - 1) if text[at : at + 2].isalpha()]
    if not letters:
        return text
    at, other = chance.choice(letters), chance.choice("abcdefghiklmnoprstuvwz")
    pair = text[at : at + 2]
    wrong = chance.choice([pair[::-1], pair[0], pair[0] + other, pair[0] + other + pair[1]])
    return text[:at] + wrong + text[at + 2 :]


def retyped(house, chance):
    def sometimes(share):
        return chance.random() < share

    street, number, code, town = house.street, house.number, house.postcode, house.town
    for long, short in ABBREVIATIONS.items() if sometimes(0.5) else ():
        street = re.sub(long, short, street)
    street = street.replace("-", " ") if sometimes(0.3) else street
    street = mistyped(street, chance) if sometimes(0.3) else street
    number = re.sub(r"(?<=\d)(?=[a-z]$)", " ", number) if sometimes(0.3) else number
    town = re.split("[ -]", town)[0] if sometimes(0.3) else town
    town = mistyped(town, chance) if sometimes(0.1) else town
    code, town = chance.choice([(code, town)] * 4 + [(code, ""), ("", town)])
    line = f"{number} {street}" if sometimes(0.3) else f"{street} {number}"
    parts = [chance.choice(FIRMS) if sometimes(0.2) else "", line, f"{code} {town}".strip()]
    text = (" " if sometimes(0.25) else ", ").join(filter(None, parts))
    if sometimes(0.2):
        text = text.translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"}))
    if sometimes(0.2):
        text = (
            unicodedata.normalize("NFKD", text.replace("ß", "ss"))
            .encode("ascii", "ignore")
            .decode()
        )
    return chance.choice([str, str, str.upper, str.lower])(text)


def is_near(match, house):
    at = match.best and match.best.position
    return bool(at) and house.spot.metres_to(Spot(at.x * SCALE, at.y * SCALE)) <= NEAR_METRES


def verdict(met, text):
    print(f"{'met   ' if met else 'MISSED'}  {text}")
    return met


def sure_without_street(found, houses, texts, index):
    """A tenth of the streets is removed at a time, so that most of their look-alikes stay."""

    def key(each):
        name = each.street if isinstance(each, House) else each.names[0]
        return (parsed := street_name(name)) and parsed.key

    keys, sure = sorted({key(house) for house in houses}), []
    for fold in range(FOLDS):
        gone = set(keys[fold::FOLDS])
        kept = (e for e in found if not (isinstance(e, House | Road) and key(e) in gone))
        write_index(kept, index)
        asked = [text for house, text in zip(houses, texts, strict=True) if key(house) in gone]
        matches = zip(asked, Finder(index).find_all(asked), strict=True)
        sure += [(text, match) for text, match in matches if match.confidence == "sure"]
    return sure


def timed(index, texts):
    start = time.process_time()
    matches = Finder(index).find_all(texts)
    return matches, time.process_time() - start


def judge(path, folder, seed, show):
    found, chance, index = list(extract(path)), random.Random(seed), folder / "index"
    write_index(found, index)
    numbered = [each for each in found if isinstance(each, House) and each.number]
    twice = [chance.choice(numbered) for _ in range(2 * SAMPLE)]
    matches, seconds = timed(index, texts := [retyped(house, chance) for house in twice])
    rows = list(zip(twice, texts, matches, strict=True))[:SAMPLE]
    missed = [(text, match) for house, text, match in rows if not is_near(match, house)]
    wrong = sum(match.confidence == "sure" for _, match in missed)
    sure = sure_without_street(found, twice[:SAMPLE], texts[:SAMPLE], index)
    kinds = Counter(str(match.confidence) for _, _, match in rows)
    print(f"{path.name}: {len(numbered):,} addresses; of {SAMPLE} retyped, {dict(kinds)}")
    for text, match in (*missed, *sure) if show else ():
        print(f"    {text!r}: {match.confidence} {[c.label for c in match.candidates]}")
    for reason, count in Counter(m.reason for _, _, m in rows).most_common() if show else ():
        print(f"    {count:3} {reason}")
    near = 1 - len(missed) / SAMPLE
    return [
        verdict(near >= LEAST_FOUND, f"within {NEAR_METRES} m: {near:.1%}"),
        verdict(wrong / SAMPLE < MOST_WRONG, f"wrong but sure: {wrong}"),
        verdict(not sure, f"sure with the street removed: {len(sure)}"),
        verdict(seconds < MOST_SECONDS, f"{len(texts):,} addresses: {seconds:.1f} s"),
    ]


def made_up_streets(addresses):
    """Towns of 50 streets with 20 houses each. Half of the names recur in other towns."""
    chance = random.Random(1)

    def word():
        return "".join(chance.choices(SYLLABLES, k=chance.randint(2, 4))).title()

    common = [word() for _ in range(500)]
    for town in range(addresses // 1000):
        name, (row, column) = word(), divmod(town, 50)
        stems = [*chance.sample(common[:30], 10), *chance.sample(common[30:], 15)]
        for at, stem in enumerate([*stems, *(word() for _ in range(25))]):
            street = stem + chance.choice(["straße", "straße", "weg", "gasse"])
            x, y = 9 * SCALE + column * 50_000, 48 * SCALE + row * 40_000 + at * 600
            spots = [Spot(x + 300 * number, y) for number in range(20)]
            code = str(10_000 + 7 * town)
            yield [House(street, str(n), "", code, name, "", at) for n, at in enumerate(spots, 1)]


def write_made_up_map(path, addresses):
    """Returns some of its houses."""
    import osmium
    from osmium.osm.mutable import Node, Way

    ways, sample, count = [], [], 0
    with osmium.SimpleWriter(path) as writer:
        for houses in made_up_streets(addresses):
            for street, number, _, code, town, _, spot in houses:
                tags = {"street": street, "housenumber": number, "postcode": code, "city": town}
                tags = {f"addr:{key}": value for key, value in tags.items()}
                count += 1
                writer.add_node(
                    Node(id=count, location=(spot.x / SCALE, spot.y / SCALE), tags=tags)
                )
            ways.append((houses[0].street, list(range(count - 19, count + 1, 3))))
            sample.append(houses[len(ways) % 20])
        for id_, (name, nodes) in enumerate(ways, 1):
            writer.add_way(Way(id=id_, nodes=nodes, tags={"highway": "residential", "name": name}))
    return sample


def grow(addresses, folder):
    source, index = folder / f"{addresses}.osm.pbf", folder / "index"
    houses, chance = write_made_up_map(source, addresses), random.Random(1)
    child = subprocess.Popen([sys.executable, "-P", "-m", "store.addresses", source, index])
    _, status, used = os.wait4(child.pid, 0)
    assert status == 0
    houses = chance.choices(houses, k=2 * SAMPLE)
    matches, seconds = timed(index, [retyped(house, chance) for house in houses])
    near = sum(map(is_near, matches, houses)) / len(houses)
    built = (
        f"{addresses:>9,} addresses: built in {used.ru_utime + used.ru_stime:.0f} s with "
        f"{used.ru_maxrss / 1e3:.0f} MB, {index.stat().st_size / 1e6:.0f} MB on disk"
    )
    return verdict(seconds < MOST_SECONDS, f"{built}; 1,000 found in {seconds:.1f} s, {near:.1%}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="list what went wrong")
    parser.add_argument("--growth", action="store_true", help="build made-up maps of three sizes")
    parser.add_argument("--most", type=int, default=2_000_000)
    given = parser.parse_args()
    if not (given.maps or given.growth):
        parser.error("Give a map, or --growth.")
    with tempfile.TemporaryDirectory() as name:
        met = [ok for path in given.maps for ok in judge(path, Path(name), given.seed, given.show)]
        sizes = (given.most // 100, given.most // 10, given.most) if given.growth else ()
        met += [grow(size, Path(name)) for size in sizes]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
