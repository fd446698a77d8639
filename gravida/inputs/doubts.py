"""What a reader should know of a location's figures before quoting its results."""

from gravida.inputs.built_in import built_in_inputs
from gravida.inputs.figures import BUILT_IN_FILE, Figure, LocationInputs
from gravida.inputs.published import WHO_AGES, maternal_mortality_ratio, published
from gravida.locations.names import BUILT_IN

GBD_BIRTHS = (
    "The stillbirth and preterm figures of Ethiopia, Nigeria and Pakistan are GBD's, which run "
    "higher than the UN's that the other countries have. This favours the three in a ranking."
)
FAR_APART = 2  # times

# The figures that move the results most, by the words that readers see.
THAT_MATTER = {
    "IFA coverage": ("ifa_coverage",),
    "hemoglobin": ("hemoglobin_mean",),
    "hemoglobin's spread": ("hemoglobin_sd",),
    "low BMI": ("low_bmi_if_anemic", "low_bmi_if_not_anemic"),
    "stillbirths": ("stillbirth_ratio",),
    "newborn mortality": ("neonatal_mortality",),
    "birth weight and gestation": ("lbwsg",),
    "prices": ("cost_ifa", "cost_mms_extra", "cost_bep_extra"),
    "threshold": ("threshold_per_daly",),
}


def borrowed(inputs: LocationInputs) -> list[str]:
    """Which of the figures that matter are other places', and not this one's."""
    labels = [
        label
        for label, names in THAT_MATTER.items()
        if any(_is_borrowed(f) for name in names for f in inputs.figures.get(name, {}).values())
    ]
    if "hemoglobin" in labels and "hemoglobin's spread" in labels:
        labels.remove("hemoglobin's spread")
    return labels


def _is_borrowed(figure: Figure) -> bool:
    """The youngest and oldest ages have few births, and often take the next age's figure."""
    is_marginal = isinstance(figure.key, int) and figure.key not in WHO_AGES
    return _original(figure).grade == "borrowed" and not is_marginal


def _original(figure: Figure) -> Figure:
    """A built-in figure is no better for having passed through a template unchanged."""
    if figure.grade != "user":
        return figure
    known = built_in_inputs(figure.location).figures.get(figure.parameter, {}).get(figure.key)
    return known if known and known.values == figure.values else figure


def mortality_doubt(inputs: LocationInputs, causes: str = "composite") -> str | None:
    """A sentence, if the UN's maternal mortality ratio is over twice or under half ours."""
    theirs = published(inputs.name, "maternal_mortality_ratio")
    ours = maternal_mortality_ratio(inputs, causes)
    if not theirs or not ours or 1 / FAR_APART <= theirs.mean / ours <= FAR_APART:
        return None
    how, error = ("over twice", "low") if theirs.mean > ours else ("under half", "high")
    shown = f"{ours:,.0f}" if ours >= 10 else f"{ours:.1f}"
    return (
        f"The UN's maternal mortality ratio for {inputs.name} ({theirs.mean:,.0f} for each 100,000 "
        f"live births) is {how} the {shown} that these figures give, so maternal deaths, and "
        f"those averted, may be too {error}."
    )


def uses_gbd_births(inputs: LocationInputs) -> bool:
    """Whether its stillbirths or its preterm births are those of one of the first three."""
    for figure in map(_original, inputs.of("stillbirth_ratio") + inputs.of("lbwsg")):
        lender, is_lent, _ = figure.source.partition(": ")
        if figure.file == BUILT_IN_FILE and (lender if is_lent else figure.location) in BUILT_IN:
            return True
    return False
