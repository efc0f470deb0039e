"""Design procedures: dataclasses in, dataclasses out, in SI unless a name says otherwise."""
