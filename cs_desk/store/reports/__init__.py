"""What the reports and the export read."""
