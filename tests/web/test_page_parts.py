from labvalid.calculators.kinds import CALCULATORS
from labvalid.web.filters import heading
from labvalid.web.glossary import TERMS, TOPICS, terms_of
from labvalid.web.sections import section_of


def test_every_kind_of_study_has_terms_and_every_term_a_page():
    assert all(kind.terms for kind in CALCULATORS.values())
    shown = [*(kind.terms for kind in CALCULATORS.values()), *map(terms_of, TOPICS)]
    assert [key for key, term in TERMS.items() if not any(term in each for each in shown)] == []


def test_a_headings_unit_is_kept_whole_and_stays_text():
    assert heading("Mean, m²/kg") == 'Mean, <span class="whole">m²/kg</span>'
    assert heading("<i>, <b>/") == '&lt;i&gt;, <span class="whole">&lt;b&gt;/</span>'
    assert heading("Mean, <milligrams/litre>") == "Mean, &lt;milligrams/litre&gt;"


def test_a_page_belongs_to_the_section_of_its_list():
    paths = ("/studies/3/import/", "/instruments/", "/signed-statements/1/text/", "/calculators/budget/", "/")
    assert list(map(section_of, paths)) == ["validations", "methods", "conformity", "calculators", ""]
