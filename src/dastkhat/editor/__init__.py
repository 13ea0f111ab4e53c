"""`form edit`: drawing a template in the browser."""
