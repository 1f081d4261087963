"""Using a validated method: specifications, statements of conformity and declarations."""
