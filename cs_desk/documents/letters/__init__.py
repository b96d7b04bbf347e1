"""Every printed document but the bill and reports. Each function returns a `Document`."""
