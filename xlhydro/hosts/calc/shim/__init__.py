"""The part of the extension that runs inside LibreOffice, where it is named ``xlhydro_shim``.

LibreOffice's Python may be as old as 3.8 and has none of our dependencies. So these modules import
only the standard library, UNO and each other, and leave every decision to the worker.
"""
