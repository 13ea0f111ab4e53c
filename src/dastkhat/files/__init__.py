"""Walking folders and archives, telling formats apart, and reading Hoda's own."""
