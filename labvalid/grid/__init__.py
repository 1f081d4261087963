"""The grid in which results are entered: its rows, the rule for changing them, and what is read from them."""
