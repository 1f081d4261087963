"""What every signed document shares: its draft, snapshot, PDF, signatures, return, revision and withdrawal.

A kind of document gives its own tables, built on `models`, and a `Procedure`.
"""
