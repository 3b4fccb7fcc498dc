"""Steps that compute reserves and capital."""
