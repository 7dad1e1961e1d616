"""Primavera P6: .xer files and P6 XML."""
