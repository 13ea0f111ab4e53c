"""Making templates: finding the fields of a blank, and writing them as YAML."""
