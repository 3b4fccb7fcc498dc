"""Portfolio loss distributions and concentration."""
