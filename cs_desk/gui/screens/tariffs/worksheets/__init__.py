"""The Tariffs screen's tabs for worksheets, the regulator's reports and service records."""
