import json
from pathlib import Path

import pytest

import gravida
from gravida.folder.manifest import parse_manifest
from gravida.spec.loading import load_spec


def discount_rate(given):
    return load_spec(overrides={"economics.discount_rate": given})[0].economics.discount_rate


@pytest.mark.parametrize("given", [3, 1, 1.0, "3,5", "100%", -0.03, True, "three"])
def test_a_discount_rate_in_percent_without_its_sign_gets_a_hint(given):
    with pytest.raises(gravida.InputError, match=r"discount_rate.*for 3%, write 0\.03 or 3%"):
        discount_rate(given)


def test_a_discount_rate_is_a_share_or_a_percent():
    assert [discount_rate(given) for given in (0, 0.03, "3 %", "1%")] == [0, 0.03, 0.03, 0.01]


def test_a_run_that_was_made_with_a_rate_of_1_still_opens(clean_run):
    manifest = json.loads(Path(clean_run.path, "run.json").read_text())
    manifest["spec"]["economics"]["discount_rate"] = 1.0
    stored = parse_manifest(json.dumps(manifest).encode(), "run.json")
    assert stored.spec.economics.discount_rate == 1
