from labvalid.calculators.kinds import CALCULATORS
from labvalid.web.filters import heading
from labvalid.web.glossary import TERMS, TOPICS
from labvalid.web.sections import section_of


def test_every_kind_of_study_has_terms_and_every_term_a_page():
    assert set(CALCULATORS) <= set(TOPICS)
    assert {key for keys in TOPICS.values() for key in keys.split()} == set(TERMS)


def test_a_headings_unit_is_kept_whole_and_stays_text():
    assert heading("Mean, m²/kg") == 'Mean, <span class="whole">m²/kg</span>'
    assert heading("<i>, <b>/") == '&lt;i&gt;, <span class="whole">&lt;b&gt;/</span>'
    assert heading("Mean, <milligrams/litre>") == "Mean, &lt;milligrams/litre&gt;"


def test_a_page_belongs_to_the_section_of_its_list():
    paths = ("/studies/3/import/", "/instruments/", "/signed-statements/1/text/", "/calculators/budget/", "/")
    assert list(map(section_of, paths)) == ["validations", "methods", "conformity", "calculators", ""]
