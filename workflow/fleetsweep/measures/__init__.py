"""Losses, gains and their uncertainty."""
