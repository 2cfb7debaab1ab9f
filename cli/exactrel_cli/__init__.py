"""The exactrel command line: it parses, calls the library and prints."""
