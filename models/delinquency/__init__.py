"""Markov chains of delinquency states."""
