"""Tests of a fit: its residuals, and refits from other starts, with less data or at other values."""
