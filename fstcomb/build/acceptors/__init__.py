"""What an output must and must not be, as acceptors."""
