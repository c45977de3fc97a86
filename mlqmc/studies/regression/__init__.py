"""The Regression page's studies: the vectors, and how much of a payoff they explain."""
