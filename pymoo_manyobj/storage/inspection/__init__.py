"""Looking into the user's objects, to notice that a problem has changed."""
