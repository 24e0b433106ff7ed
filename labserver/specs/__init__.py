"""Job specs and results: the one schema behind files, REST and the client."""
