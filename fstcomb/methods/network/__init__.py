"""The default method: confusion networks, rescored by n-gram posteriors."""
