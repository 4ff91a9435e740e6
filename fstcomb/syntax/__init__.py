"""Trees, parsers, and a tree-adjoining grammar that finds faults in them."""
