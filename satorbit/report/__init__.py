"""Results out: tables, summaries, plots, messages and progress."""
