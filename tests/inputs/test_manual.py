import csv
import re
from pathlib import Path

from gravida.inputs.parameters import GBD_CAUSES, PARAMETERS

ROOT = Path(__file__).parents[2]


def test_every_parameter_and_source_is_in_the_manual():
    inputs = (ROOT / "docs/inputs.md").read_text()
    for p in PARAMETERS.values():
        if re.sub(r"^(incidence|death_rate|yld_rate)_", "", p.name) not in GBD_CAUSES:
            assert f"| `{p.name}` | {p.meaning} | {p.unit} | {p.low:g} to {p.high:g} |" in inputs
    data = ROOT / "gravida/inputs/data"
    sources = {
        row["source"]
        for path in data.rglob("*.csv")
        for row in csv.DictReader(path.read_text().splitlines())
        if row["source"] or not row.get("province")  # a survey's is in its country's row
    }
    assert [name for name in sources if f"`{name}`" not in (data / "NOTICE.md").read_text()] == []
