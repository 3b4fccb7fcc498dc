"""Steps for stages, reserves and capital, their movements, and the comparison of two sets of PDs."""
