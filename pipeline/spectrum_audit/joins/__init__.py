"""Bringing the cells of related tables to the audited one."""
