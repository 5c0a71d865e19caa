"""Array in, array out: the mathematics, with no labels, files or studies."""
