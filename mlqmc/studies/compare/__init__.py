"""The Compare page's studies: a ranking of methods, and a map of which wins where."""
