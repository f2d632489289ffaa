"""`audit profiles`."""

from spectrum_audit.cli import console


def profiles() -> int:
    """List the built-in register layouts."""
    from spectrum_audit.config.profiles import built_in_profiles

    known = built_in_profiles()
    width = max(len(profile.name) for profile in known)
    console.show(*(f"{p.name:<{width}}  {p.title} (from {p.basis})" for p in known))
    console.show("", "These are recognised by themselves. For your own: audit run --profile FILE.toml")
    return 0
