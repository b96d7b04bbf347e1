"""The supervisor's worksheets, the regulator's reports and the service records."""
