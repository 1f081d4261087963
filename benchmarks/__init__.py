"""`make bench`: each piece of work beside its baseline, in one run. docs/performance.md has the figures."""
