"""Sweeps, their statistics and storage, and the studies behind the figures."""
