"""Language models, translation rules and automata."""
