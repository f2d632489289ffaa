"""The one check that the peers make."""

PATTERN = (
    "^(?:(?:[1-9](?:[0-9]{2}[HKMG]|[0-9][HKMG][0-9]|[HKMG][0-9]{2})|H[0-9]{3})"
    "[NAHRJBCFGDPKLMQVWX][0123789X][NABCDEFWX](?:[ABCDEFGHJKLMNWX-][NCFTWX-]?)?|N0N)$"
)
