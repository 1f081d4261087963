"""A line of help for each term, and the terms that each kind of page uses. Only the screen shows them."""

from django.utils.translation import gettext_lazy as _

from labvalid.web.text import Text

TERMS: dict[str, tuple[Text, Text]] = {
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
    "grubbs": (
        _("Grubbs' test"),
        _("Whether one mean, or two, lie too far from the others. For two, a small statistic is the suspicious one."),
    ),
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
    "effect": (
        _("Effect"),
        _("How far the mean moves from a factor's − to its +. Beyond the critical effect, it is more than chance."),
    ),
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
    "distribution": (
        _("Probability distribution"),
        _("How an input's possible values are spread: rectangular within a tolerance, normal for a certificate."),
    ),
    "sensitivity": (
        _("Sensitivity coefficient"),
        _("The change in the result for a unit change in an input. Times the input's u, it gives the contribution."),
    ),
    "monte_carlo": (_("Monte Carlo"), _("The formula is computed for many random inputs, to check the interval.")),
    "bias": (_("Bias"), _("How far the mean of results lies from a reference or assigned value.")),
    "recovery": (_("Recovery"), _("The mean in per cent of the reference value.")),
    "u_Rw": (_("Within-laboratory reproducibility"), _("The scatter of a control sample over a long time.")),
    "critical_range": (_("Critical range"), _("Determinations may be averaged if they span no more than this.")),
    "reduction": ("r₁, R₁, R₂", _("The limits r and R, widened by reducing the sample (1) and by taking it (2).")),
    "residuals": (_("Residuals"), _("How far each point lies from the line. They should show no pattern.")),
    "lack_of_fit": (_("Lack of fit"), _("The points stray from the line more than their repeats can explain.")),
    "decision_limit": (_("Decision limit"), _("A result above it can be told from a blank.")),
    "lod": (_("Limit of detection LOD"), _("The least amount that is reliably told from a blank.")),
    "loq": (_("Limit of quantification LOQ"), _("The least amount that is measured with a useful uncertainty.")),
    "rule": (_("Decision rule"), _("How the uncertainty is allowed for when a result is held against a limit.")),
    "guard_band": (_("Guard band"), _("The distance w by which a limit is moved to allow for the uncertainty.")),
    "acceptance": (_("Acceptance limits"), _("The limits after that move. The result itself is compared with them.")),
    "case": (
        _("Case"),
        _("Where the result ±U stands: 1 to 5 at the upper limit and 6 to 10 at the lower, from inside to outside."),
    ),
    "probability": (_("Probability of conformity"), _("How likely it is that the true value is within the limits.")),
    "stages": (_("Two stages"), _("The scatter of the first results says how many are needed in all.")),
    "gross": (_("Gross errors"), _("Observations that lie three standard deviations or more from their mean.")),
    "random": (_("Random error ε"), _("The bound that the scatter gives: t times S, the estimate's own deviation.")),
    "systematic": (
        _("Systematic error θ"),
        _("The bound of what repeating does not reduce and no correction removes, such as an instrument's error."),
    ),
    "total": (_("Total error Δ"), _("Both together, at the probability P. The ratio θ/S says which of them count.")),
    "class": (
        _("Accuracy class"),
        _("The largest error that an instrument may have, as its dial or manual states it."),
    ),
    "reduced": (
        _("Relative and reduced error"),
        _("The absolute error Δ in per cent of the reading (δ), and of the normalizing value (γ)."),
    ),
    "normalizing": (_("Normalizing value"), _("Usually the end of the range, or its span.")),
    "method_error": (_("Method error"), _("It comes from connecting the meter, however accurate that is.")),
    "correction": (_("Correction"), _("What is added to the uncorrected value to remove a known error.")),
    "crest": (_("Crest factor"), _("The peak value over the RMS value.")),
    "form": (_("Form factor"), _("The RMS value over the average rectified value.")),
    "series": (_("Series R and E"), _("Round numbers in equal ratios: R10 has ten in a decade, and E12 has twelve.")),
}

# By the key of a kind of study or of a calculator, and then for the other pages.
TOPICS = {
    "repeatability": "s_r r s_I level cochran critical straggler outlier mandel interval",
    "interlaboratory": "s_r r s_R R level cochran grubbs critical straggler outlier mandel interval",
    "robustness": "robustness critical F t",
    "budget": "u U k dof distribution sensitivity monte_carlo",
    "nested": "s_r s_I s_R dof",
    "critical_range": "critical_range s_r",
    "sampling": "r R reduction",
    "trueness": "bias recovery u k",
    "top_down": "bias u_Rw u U",
    "calibration": "residuals lack_of_fit decision_limit lod loq",
    "ruggedness": "effect dof",
    "error_bounds": "gross random systematic total dof",
    "decision": "U k dof r rule guard_band acceptance case probability",
    "acceptance": "interval stages",
    "accuracy_class": "class reduced normalizing",
    "loading": "method_error correction",
    "ac_voltage": "crest form",
    "preferred_numbers": "series",
    "method": "measurand r",
    "requirements": "s_r r s_I s_R R U robustness level",
    "validation": "s_r r s_R R F t U straggler outlier",
    "specification": "rule guard_band u U",
    "basis": "U k r level",
    "statement": "U k r rule guard_band acceptance case probability",
    "certificate": "U k",
    "instrument": "class reduced normalizing U k",
}


def terms_of(topic: str) -> list[tuple[Text, Text]]:
    return [TERMS[key] for key in TOPICS[topic].split()]
