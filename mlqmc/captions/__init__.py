"""Sentences and table rows that say what a study found, each computed from its numbers."""
