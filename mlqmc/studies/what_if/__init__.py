"""The What-if page's studies: valuations, sweeps and sampled payoffs."""
