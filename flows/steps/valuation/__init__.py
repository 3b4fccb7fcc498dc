"""Steps that value accounts and the book."""
