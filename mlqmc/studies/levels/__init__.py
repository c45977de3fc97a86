"""The Levels page's studies: coupled paths, Giles's diagnostics and predicted costs."""
