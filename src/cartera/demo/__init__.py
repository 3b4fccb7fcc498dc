"""A synthetic lender."""
