"""The review queue, its page, and what is learned from it."""
