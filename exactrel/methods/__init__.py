"""The ways from a front end's offers to a reliability. They know nothing of graphs or files.

`route` says what a method must do, and `table` lists them.
"""
