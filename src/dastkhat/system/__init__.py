"""What differs between operating systems: commands, locks, proxies and output streams."""
