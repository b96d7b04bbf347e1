"""What was filed: the model, the file format, and look-up by area, class and date."""
