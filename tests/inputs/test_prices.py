import numpy as np
import pytest

from gravida.inputs.built_in import built_in_inputs
from gravida.locations.countries import countries, country_of


@pytest.mark.parametrize("name", ["Belarus", "Lebanon", "Iran"])
def test_an_outlying_price_of_ifa_is_borrowed_from_the_income_group(name):
    peers = [
        each.name for each in countries() if each.income_group == country_of(name).income_group
    ]
    prices = [built_in_inputs(peer).of("cost_ifa")[0] for peer in peers]
    reported = [price.mean for price in prices if price.grade == "reported"]
    (price,) = built_in_inputs(name).of("cost_ifa")
    assert price.grade == "borrowed"
    assert price.mean == pytest.approx(np.median(reported), rel=0.02)
