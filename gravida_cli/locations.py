"""`gravida locations`."""

from argparse import Namespace
from collections import Counter

from gravida.errors import counted
from gravida.inputs.built_in import built_in_inputs, country_figures
from gravida.inputs.doubts import borrowed
from gravida.locations.countries import Country
from gravida.locations.groups import groups, members
from gravida_cli import terminal

_HEADINGS = ("name", "ISO3", "GBD id", "GBD region", "income", "own", "borrowed")


def locations(flags: Namespace) -> None:
    chosen = members(flags.group or ["all"])
    terminal.table(_HEADINGS, map(_row, chosen), numbers=(2, 5))
    terminal.say()
    terminal.say(
        f"{counted(len(chosen), 'location')}. 'own' is the share of its figures that are reported "
        "for it, or derived from its data. 'borrowed' names those of the figures that matter most "
        "which are other countries'. `gravida inputs show --location NAME` gives them all."
    )
    if not flags.group:
        terminal.say(f"Groups: {'; '.join(sorted(groups(), key=str.casefold))}.")


def _row(country: Country) -> list[str]:
    grades = Counter(figure.grade for figure in country_figures(country.name))
    return [
        country.name,
        country.iso3,
        str(country.gbd_id),
        country.region,
        country.income_group.removesuffix(" income"),
        f"{1 - grades['borrowed'] / grades.total():.0%}",
        ", ".join(borrowed(built_in_inputs(country.name))),
    ]
