"""Units in a budget: the closed list, the check of a formula's dimensions, and the conversion to SI and back."""
