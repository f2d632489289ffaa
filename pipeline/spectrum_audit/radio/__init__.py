"""What a spectrum engineer knows: bands, standard emissions, usual widths and radio systems."""
