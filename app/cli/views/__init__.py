"""Answers as readable text and tables."""
