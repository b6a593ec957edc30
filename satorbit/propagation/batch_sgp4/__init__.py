"""SGP4 for whole catalogues, compiled so that one instruction serves several satellites.

The theory is that of Spacetrack Report 3 (Hoots and Roehrich 1980), with the corrections of Vallado, Crawford, Hujsak
and Kelso 2006, in their "improved" mode and with WGS 72. Inside, lengths are Earth radii and times are minutes.
"""
