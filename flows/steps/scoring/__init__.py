"""Steps that train, apply and monitor scorecards."""
