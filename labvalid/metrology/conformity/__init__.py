"""Whether a result conforms: by a decision rule, or by a confidence interval."""
