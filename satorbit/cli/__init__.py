"""One thin click command a file: parse, call, hand over to report."""
