"""Software's strings, and terminology."""
