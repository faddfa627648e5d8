"""Differential expression: which genes differ between two groups of samples."""
