import re
from collections import Counter
from pathlib import Path

from tui.console.keys import KEYS, bind

ROOT = Path(__file__).resolve().parents[2]


def test_no_key_has_two_meanings():
    uses = Counter(key for entry in KEYS.values() for key in entry.key.split(","))
    assert [key for key, count in uses.items() if count > 1] == []


def test_no_screen_binds_a_letter_past_the_key_map():
    by_hand = re.compile(r'Binding\(\s*"[A-Za-z][",]')
    assert [path for path in (ROOT / "tui").rglob("*.py") if by_hand.search(path.read_text())] == []


def test_the_manual_lists_every_key():
    manual = (ROOT / "docs/keys.md").read_text()
    keys = [bind(name).key_display.replace("^", "ctrl+") for name in KEYS]
    assert [key for key in keys if f"`{key}`" not in manual] == []
