"""Late changes, which are made after the outcome was known: what counts as one, and how it is worded."""
