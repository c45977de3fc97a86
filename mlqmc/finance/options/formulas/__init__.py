"""Payoffs typed as text: the grammar, the meaning, and the split into g and its statistics."""
