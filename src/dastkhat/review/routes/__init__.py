"""What the page asks for. Pictures go by their ids in the queue, never by a path."""
