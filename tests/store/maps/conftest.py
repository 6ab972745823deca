import pytest

from tests.store.maps.test_map_roads import TOWN


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{p.id},{p.position.y},{p.position.x},{getattr(p, 'weight', '')}" for p in TOWN.places]
    (tmp_path / "town.csv").write_text("\n".join(["id,lat,lon,weight", *rows]))
    (tmp_path / "fleet.csv").write_text(
        "vehicle,capacity,gross weight,vehicle height,vehicle width\n"
        "Truck,9000,18,3.8,2.5\nVan,300,,,"
    )
