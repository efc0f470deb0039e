"""A network in plan: labelled if there is room, and otherwise coloured."""
