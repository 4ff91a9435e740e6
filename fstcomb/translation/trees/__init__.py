"""String-to-tree rules, from the trees of any number of parsers."""
