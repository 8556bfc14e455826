"""The physical models, one to a file."""
