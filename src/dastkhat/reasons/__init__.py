"""Why an answer may be wrong, and the status that follows from that."""
