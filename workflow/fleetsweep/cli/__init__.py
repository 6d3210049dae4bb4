"""The `fleetsweep` command."""
