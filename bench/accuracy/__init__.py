"""The service's accuracy on real networks, beside what a user would run instead.

To add a table: write a module with a function from a Lab to Markdown, and name it in tables.TABLES.
"""
