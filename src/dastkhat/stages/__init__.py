"""The work of each DVC stage. A project's script for it is one call of `run_stage`."""
