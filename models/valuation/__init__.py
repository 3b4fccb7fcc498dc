"""Card and loan valuation."""
