"""One file a force, each a compiled kernel over a batch of states."""
