"""What any page needs for the edits that wait in a browser. `static/js/unsent/` is the other half."""
