"""Path-traces snapshots. The only package that imports Mitsuba and Open Image Denoise."""
