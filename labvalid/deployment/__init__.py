"""What an installation runs on: its database, its secrets, and the proxy and health probe in front of it."""
