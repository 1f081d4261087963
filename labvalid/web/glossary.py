"""A line of help for each term, and the terms that each kind of page uses. Only the screen shows them."""

from django.utils.translation import gettext_lazy as _

from labvalid.web.text import Text

Term = tuple[Text, Text]
"""A name and a line that explains it."""

# A term that only one kind of study uses stands in that kind's module.
TERMS: dict[str, Term] = {
    "s_r": (
        _("Repeatability standard deviation S_r"),
        _("The scatter of results from one operator and one set of equipment within a short time."),
    ),
    "r": (
        _("Repeatability limit r"),
        _("The range that parallel determinations stay within, 95 times in 100."),
    ),
    "s_I": (
        _("Intermediate precision s_I"),
        _("The scatter in one laboratory when days, operators or equipment change."),
    ),
    "s_R": (
        _("Reproducibility standard deviation S_R"),
        _("The scatter of results from different laboratories."),
    ),
    "R": (
        _("Reproducibility limit R"),
        _("The difference that the results of two laboratories stay within, 95 times in 100."),
    ),
    "measurand": (_("Measurand"), _("The quantity that the method measures, such as the flash point.")),
    "level": (_("Level"), _("A material, or a part of the range, that is studied on its own.")),
    "cochran": (_("Cochran's test"), _("Whether one group of results scatters much more than the others.")),
    "straggler": (_("Straggler"), _("Beyond the critical value for 5 in 100, but not that for 1 in 100. It is kept.")),
    "outlier": (_("Outlier"), _("Beyond the critical value for 1 in 100. Look for its cause.")),
    "mandel": (
        _("Mandel's h and k"),
        _("They show whose mean (h) or scatter (k) stands out, and remove nothing."),
    ),
    "interval": (_("Confidence interval"), _("Where the true figure may lie, given so many results.")),
    "critical": (_("Critical value"), _("What chance alone rarely takes a statistic beyond.")),
    "F": (_("Fisher's criterion F"), _("Whether a factor changes the scatter. It must not exceed its critical value.")),
    "t": (_("Student's criterion t"), _("Whether a factor shifts the mean. It must not exceed its critical value.")),
    "robustness": (_("Robustness"), _("Results stay the same when a condition, such as the operator, varies.")),
    "u": (
        _("Standard uncertainty"),
        _("The doubt about a value as one standard deviation, u. That of the result, u_c, combines all its sources."),
    ),
    "U": (
        _("Expanded uncertainty U"),
        _("The true value lies within ±U of the result, with a probability of about 0.95."),
    ),
    "k": (_("Coverage factor k"), _("U = k·u. It is about 2, and larger when u rests on few results.")),
    "dof": (
        _("Degrees of freedom"),
        _("How much data stands behind a standard deviation: n − 1 for n results, and ∞ if it is known reliably."),
    ),
    "bias": (_("Bias"), _("How far the mean of results lies from a reference or assigned value.")),
    "rule": (_("Decision rule"), _("How the uncertainty is allowed for when a result is held against a limit.")),
    "guard_band": (_("Guard band"), _("The distance w by which a limit is moved to allow for the uncertainty.")),
    "acceptance": (_("Acceptance limits"), _("The limits after that move. The result itself is compared with them.")),
    "case": (
        _("Case"),
        _("Where the result ±U stands: 1 to 5 at the upper limit and 6 to 10 at the lower, from inside to outside."),
    ),
    "probability": (_("Probability of conformity"), _("How likely it is that the true value is within the limits.")),
    "stages": (_("Two stages"), _("The scatter of the first results says how many are needed in all.")),
    "class": (
        _("Accuracy class"),
        _("The largest error that an instrument may have, as its dial or manual states it."),
    ),
    "reduced": (
        _("Relative and reduced error"),
        _("The absolute error Δ in per cent of the reading (δ), and of the normalizing value (γ)."),
    ),
    "normalizing": (_("Normalizing value"), _("Usually the end of the range, or its span.")),
}

TOPICS = {
    "acceptance": "interval stages",
    "accuracy_class": "class reduced normalizing",
    "method": "measurand r",
    "requirements": "s_r r s_I s_R R U robustness level",
    "validation": "s_r r s_R R F t U straggler outlier",
    "specification": "rule guard_band u U",
    "basis": "U k r level",
    "statement": "U k r rule guard_band acceptance case probability",
    "certificate": "U k",
    "instrument": "class reduced normalizing U k",
}


def terms(keys: str) -> list[Term]:
    """Returns the terms whose keys are given with spaces between them."""
    return [TERMS[key] for key in keys.split()]


def terms_of(topic: str) -> list[Term]:
    """Returns the terms that a kind of page explains."""
    return terms(TOPICS[topic])
