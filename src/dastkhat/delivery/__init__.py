"""Sending the documents in the outbox to folders, databases and HTTP addresses."""
