"""Test methods and their requirements: limits, factors to study and required studies."""
