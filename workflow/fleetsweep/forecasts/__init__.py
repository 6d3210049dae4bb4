"""Forecasts: real demand with noise, simple forecasters, and users' own."""
