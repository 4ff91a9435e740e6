"""Test sets, and decoders' output."""
