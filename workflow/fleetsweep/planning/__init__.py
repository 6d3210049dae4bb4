"""Planning and replay, on arrays. Knows nothing of files."""
