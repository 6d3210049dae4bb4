"""The study: its stations, demand, network and hours."""
