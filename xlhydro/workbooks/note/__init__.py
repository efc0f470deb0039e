"""What a calculation note says, whatever file it is written into."""
