"""The HTML report and the forecast picture, drawn from warehouse tables alone."""
