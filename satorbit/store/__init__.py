"""The user's data folder and the packaged tables: find, add, update, cache."""
