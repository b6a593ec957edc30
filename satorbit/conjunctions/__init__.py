"""Close approaches and the risk of each."""
