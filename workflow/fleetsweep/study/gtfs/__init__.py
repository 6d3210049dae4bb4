"""Travel times from a GTFS feed."""
