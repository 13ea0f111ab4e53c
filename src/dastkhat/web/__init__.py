"""What the review page and the template editor share."""
