"""LibreOffice Calc: an extension whose shim talks to a worker in the user's own Python."""
