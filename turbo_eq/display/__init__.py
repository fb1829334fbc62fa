"""Figures, their style, and sliders."""
