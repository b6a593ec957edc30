"""One file a format: text to plain records and back, no physics."""
