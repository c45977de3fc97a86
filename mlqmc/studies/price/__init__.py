"""The Price page's studies: convergence, the grid's bias, and what each trick buys."""
