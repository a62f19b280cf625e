"""The one-page HTML report. `page.write_report` is the way in."""
