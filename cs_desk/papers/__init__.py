"""What each agreement, notice and receipt says, as it is stored."""
