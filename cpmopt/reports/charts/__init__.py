"""Pictures of results. Importing any module here loads matplotlib."""
