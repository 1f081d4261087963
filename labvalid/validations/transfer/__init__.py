"""Import and export: a study's rows from a file, and back into one."""
