"""The report's figures as an Excel workbook. `writing.write_workbook` is the way in."""
