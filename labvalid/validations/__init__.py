"""Validations: their stored studies and files, the assessment of their results, and the conclusion.

Methods, instruments, grids and the kinds of study have packages of their own, on which this one is built.
"""
