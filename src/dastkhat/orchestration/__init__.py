"""Driving DVC and Prefect. The flows of a project are a few lines that call these steps."""
