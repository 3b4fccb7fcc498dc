"""Reading lenders' files into the store."""
