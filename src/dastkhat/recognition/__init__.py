"""Using a trained model on people's pictures."""
