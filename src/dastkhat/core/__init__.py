"""What every stage stands on: errors, settings, file formats and the estimator protocol."""
