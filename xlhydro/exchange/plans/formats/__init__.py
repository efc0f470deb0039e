"""One reader for each format of plan. They all give a `PlanFile`."""
