"""Scenario files: reading them, pricing their rows and writing them back."""
