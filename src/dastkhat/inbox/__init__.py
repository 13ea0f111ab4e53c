"""Taking files from a folder as they come, and queueing their documents."""
