"""The automata of one segment."""
