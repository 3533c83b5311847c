"""The pages and views that explain the method, on data whose truth is known."""
