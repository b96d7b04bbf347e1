"""The commands for worksheets, daily weather and the regulator's reports."""
