"""Import paths that released programs use. `mlqmc.finance.options.gridwise` has the code."""
