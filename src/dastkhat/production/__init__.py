"""What the production recipe adds to plain training."""
