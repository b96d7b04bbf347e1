"""Setting a desk up and looking after it: users, backups, the audit trail and the menu entry."""
