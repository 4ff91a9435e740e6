"""Combine several translations or transcripts into a better one."""
