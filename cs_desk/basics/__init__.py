"""Money, dates, typed input, languages and refusals: what every layer shares."""
