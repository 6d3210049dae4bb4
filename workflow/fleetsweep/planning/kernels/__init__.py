"""The compiled hot loops of screening."""
