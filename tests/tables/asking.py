from labvalid.tables import Ambiguity, ReadOptions, read_table


def readings_of(content, options=None):
    """The one reading of a file, or else those that the answers to its question give, in their order."""
    options = options or ReadOptions()
    try:
        return [read_table(content, options)]
    except Ambiguity as question:
        assert 0 < len(question.answers) <= 6, question.message
        return [read_table(content, options.with_settings(each.settings)) for each in question.answers]
