"""How a spec's results are priced and compared."""

from gravida.spec.fields import Section, Share


class Economics(Section):
    """How the scenarios are compared. It never stops a resume."""

    discount_rate: Share = 0.03
