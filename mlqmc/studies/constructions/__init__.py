"""The Constructions page's studies: paths, effective dimension and timings."""
