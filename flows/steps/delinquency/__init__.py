"""Steps that build on roll rates."""
