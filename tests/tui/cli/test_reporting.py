import csv

from openpyxl import load_workbook

from tests.store.days.setting import adopted_fleet, commit
from tests.tui.cli.running import milkrun


def test_a_report_is_printed_and_written(project, tmp_path):
    adopted_fleet(project)
    assert milkrun("report", "north", "--json").json == []
    assert "No day of north is committed" in milkrun("report", "north").err
    commit(project, "e1 e2 e3")
    [row] = milkrun("report", "north", "--by", "driver", "--since", "2024-03", "--json").json
    assert [row[key] for key in ("driver", "stops", "weight", "cost")] == ["Ann", 3, 90, 110]
    assert "as planned" in milkrun("report", "north").err
    for name in ("r.csv", "r.xlsx", "r.html"):
        milkrun("report", "north", "--by", "customer", "-o", tmp_path / name)
    rows = csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines())
    assert [row["customer"] for row in rows] == ["e3", "e2", "e1"]
    assert load_workbook(tmp_path / "r.xlsx").sheetnames[:2] == ["By customer", "By day"]
    assert "<svg" in (tmp_path / "r.html").read_text()
    for wrong in (["--by", "town"], ["--sort", "size"], ["-o", "r.pdf"], ["--since", "soon"]):
        assert wrong[1] in milkrun("report", "north", *wrong, status=2).err
