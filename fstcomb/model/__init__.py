"""What decides a combination: a method, its options and its weights."""
