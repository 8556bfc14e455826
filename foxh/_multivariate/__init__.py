"""Integrals of many variables whose joint gammas share one linear form."""
