"""One protocol with every further kind of study, signed and verified from its PDF."""

import json

from labvalid.assurance.recalculation import recalculate
from tests.laboratory import (
    add_every_further_study,
    complete_draft,
    conclude,
    pdf_of,
    sign,
)
from tests.tools import FOUR_SIGNATURES, embedded_files, pdf_text, valid_signatures


def test_further_studies_are_printed_signed_and_recalculated(cast):
    draft = complete_draft(cast, language="uk")
    add_every_further_study(cast, draft)
    pdf = pdf_of(sign(cast, conclude(cast, draft)))

    text = pdf_text(pdf)
    for figure in ("LOD = 0,140", "b = −0,500", "U = 6,39", "3,3·s = 0,330", "r₁ = 1,40", "> 0,590", "= 0,707"):
        assert figure in text
    assert valid_signatures(pdf) == FOUR_SIGNATURES

    snapshot = embedded_files(pdf)["snapshot.json"]
    assert (recalculate(snapshot).studies, recalculate(snapshot).faults) == (draft.studies.count(), [])
    forged = json.loads(snapshot)
    next(each for each in forged["dossier"]["studies"] if each["kind"] == "trueness")["result"]["bias"] = 0.0
    assert "result/bias" in recalculate(json.dumps(forged).encode()).faults[0]
