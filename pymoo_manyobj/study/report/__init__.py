"""A study's verdict, tables, pictures and page."""
