"""Label checks: when a source is added, at ingest, at promotion, and image by image."""
