"""Importing a file wherever results are entered: its preview, what a person chooses there, and the memory of that."""
