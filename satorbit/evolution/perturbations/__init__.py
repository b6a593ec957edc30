"""Why an orbit moves as it does: the first-order series of each force about the intermediate orbit."""
