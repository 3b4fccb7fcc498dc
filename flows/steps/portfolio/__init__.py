"""Steps that measure the book's loss distribution and concentration."""
