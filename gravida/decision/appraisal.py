"""One location's arms and economic figures, from which every view of it is worked out."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Floats
from engine.strata import PRODUCTS
from gravida.decision import delivery
from gravida.decision.amounts import COST, COURSES, Amounts
from gravida.decision.arms import Arms, Counting
from gravida.decision.evidence import as_who_reads_it
from gravida.decision.scenarios import Comparison, Scenarios
from gravida.decision.spending import Reach
from gravida.decision.supplements import SUPPLEMENTS, Figures, up_the_steps
from gravida.decision.views import WHO, View
from gravida.economics.rounding import difference


@dataclass(frozen=True)
class Appraisal:
    """Prices one location in any view. To try another price or way of counting, `replace` it."""

    arms: Arms
    figures: Figures  # the economic ones
    ifa_coverage: Floats  # today's, by draw
    scenarios: Scenarios
    counting: Counting
    threshold: float
    _by_view: dict[View, Amounts] = field(default_factory=dict, init=False)  # several steps ask

    @property
    def reach(self) -> Reach:
        return Reach(self.ifa_coverage, self.figures["antenatal_care_coverage"])

    def has_figures_for(self, view: View) -> bool:
        return not view.as_surveyed or delivery.FULL_COURSES in self.figures

    def courses(self, view: View) -> Floats:
        """Counts the full courses that each arm pays for, with waste, as [draw, bmi, product]."""
        totals, figures = self.arms.totals, self.figures
        unused = (1 - figures["partial_term_course_share"])[:, None, None] * totals["partial_term"]
        bought = (delivery.cost_kept(figures) if view.as_surveyed else 1) / (1 - figures["wastage"])
        courses: Floats = (totals["pregnancies"] - unused) * bought[:, None, None]
        return courses

    def orders(self, view: View) -> Amounts:
        """Counts the courses of each supplement that an arm needs, as [draw, bmi, product]."""
        courses = self.courses(view)
        return {COURSES[s.name]: courses * np.isin(PRODUCTS, s.taken_on) for s in SUPPLEMENTS}

    def by_arm(self, view: View) -> Amounts:
        """Gives what each arm costs and averts against taking nothing, as [draw, bmi, product]."""
        view = replace(view, in_antenatal_care=False)  # reach does not change an arm
        if view not in self._by_view:
            self._by_view[view] = self._against_nothing(view)
        return self._by_view[view]

    def _against_nothing(self, view: View) -> Amounts:
        arms = self.arms
        if view.evidence == WHO:
            arms = replace(arms, totals=as_who_reads_it(arms.totals, self.figures))
        harms = arms.harms(self.counting)
        harm = np.stack(list(harms.values()))
        gain_of_each_step = difference(harm[..., :-1], harm[..., 1:])
        if view.as_surveyed:
            gain_of_each_step *= delivery.effect_kept(self.figures)[:, None]
        price = up_the_steps(np.stack([self.figures[s.price] for s in SUPPLEMENTS], axis=1))
        gains = dict(zip(harms, up_the_steps(gain_of_each_step), strict=True))
        return {COST: price[:, None] * self.courses(view), **gains}

    def shares(self, view: View) -> Floats:
        """Gives each group's share on each product, as [draw, scenario, bmi, product]."""
        most = self.reach.most if view.in_antenatal_care else 1.0
        return self.scenarios.shares(self.ifa_coverage, most)

    def comparison(self, view: View) -> Comparison:
        amounts = self.scenarios.totals(self.shares(view), self.by_arm(view))
        return Comparison(self.scenarios.names, amounts, self.threshold)
