from decimal import Decimal

import pytest

from store.formats.options import FileOptions
from store.formats.reading import read_instance


@pytest.mark.parametrize(
    ("shops", "ids"), [(("S1", "S2"), ["S1", "S2"]), (("bakery", "cafe"), ["Kim", "Lee"])]
)
def test_codes_under_shop_are_ids_beside_a_name(tmp_path, shops, ids):
    path = tmp_path / "shops.csv"
    path.write_text("Shop,Name,x,y,Kg\n{},Kim,1,2,5\n{},Lee,3,4,5\n".format(*shops))
    instance = read_instance(path, FileOptions(capacity=Decimal(9), depot_at="0, 0")).instance
    assert list(instance.by_id) == ids
