"""The sweep for a sink or for terminals, where no limit binds and any path will do."""
