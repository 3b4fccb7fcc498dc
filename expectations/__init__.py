"""Great Expectations suites and the gates that run them."""
