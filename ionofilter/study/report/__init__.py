"""Figures and the report. They read the tables, and compute no score of their own."""
